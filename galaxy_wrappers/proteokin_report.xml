<tool id="proteokin_report" name="proteokin report" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>draws the results as PDF and HTML</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="requirements" image="report"/>
    <command detect_errors="exit_code"><![CDATA[
@LINK_INPUTS@
proteokin report $linked
@REPORT_OPTIONS@
@COMMON@
    ]]></command>
    <inputs>
        <param name="files" type="data" format="tsv,tabular,json" multiple="true" label="Results" help="The tables and the settings that the other proteokin tools wrote, in any order."/>
        <expand macro="report_options"/>
    </inputs>
    <outputs>
        <data name="pdf" format="pdf" from_work_dir="out/report.pdf" label="${tool.name} on ${on_string}: PDF"/>
        <data name="html" format="html" from_work_dir="out/report.html" label="${tool.name} on ${on_string}: HTML, to download"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="files" value="srm_abundance.tsv" ftype="tsv"/>
            <param name="title" value="Ann's [+57] $(touch x) &quot;study&quot;"/>
            <output name="html" ftype="html">
                <assert_contents>
                    <has_text text="s [+57] $(touch x) "/>
                    <has_text text="PROT04"/>
                </assert_contents>
            </output>
            <output name="pdf" ftype="pdf">
                <assert_contents>
                    <has_size min="10k"/>
                </assert_contents>
            </output>
        </test>
    </tests>
    <help><![CDATA[
**What to bring**

The outputs of any proteokin tools, as they wrote them. Select all of a tool's outputs: each table is recognised by its
columns, and the *settings* say how the results were made.

================== =================================================
for plots of       select the outputs of
================== =================================================
turnover           filter, fit-study, fit-individual, fit-population
plasma and CSF     fit-multifluid
abundances         summarize-srm, quantify-lcms
degradation        build-degradation-graph
================== =================================================

**What comes out**

The *PDF* has the overview and a few proteins, and opens in Galaxy. The *HTML* page has every protein, with a search box.
Most Galaxy servers do not show such pages, so download it and open it in your browser. It needs no internet.
    ]]></help>
    <expand macro="citations">
        <expand macro="cite_turnover"/>
    </expand>
</tool>
