<tool id="proteokin_fit_population" name="proteokin fit-population" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>fits a cohort's turnover and compares groups</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="requirements" image="fit-population"/>
    <command detect_errors="exit_code"><![CDATA[
@LINK_INPUTS@
@FIT_POPULATION_LINKS@
proteokin fit-population $linked
@FIT_POPULATION_OPTIONS@
@COMMON@
    ]]></command>
    <inputs>
        <expand macro="filtered_ria"/>
        <expand macro="fit_population_options"/>
    </inputs>
    <outputs>
        <expand macro="table" name="population" title="typical rates"/>
        <expand macro="table" name="comparison" title="differences between groups"/>
        <expand macro="table" name="subjects" title="subjects"/>
        <expand macro="table" name="curves" title="curves"/>
        <expand macro="table" name="regions" title="regions"/>
        <expand macro="table" name="predictions" title="predictions"/>
        <data name="covariate_effects" format="tsv" from_work_dir="out/covariates.tsv" label="${tool.name} on ${on_string}: covariates">
            <filter>covariates</filter>
        </data>
        <data name="draws" format="netcdf" from_work_dir="out/draws.nc" label="${tool.name} on ${on_string}: posterior draws">
            <filter>sampling['save_draws']</filter>
        </data>
        <expand macro="provenance"/>
    </outputs>
    <tests>
        <test expect_num_outputs="7">
            <param name="files" value="turnover_ria.tsv" ftype="tsv"/>
            <expand macro="matches" output="population" line="PROT01\tplasma\tcontrol\t0\.2[1-5]"/>
        </test>
    </tests>
    <help><![CDATA[
**What to bring**

The kept RIAs from **proteokin filter**, with two or more subjects in each group. Your own table needs a column
``group`` as well, if groups are to be compared:

======= ======= ======= ====== ====== =====
protein peptide subject fluid  time_h ria
======= ======= ======= ====== ====== =====
APOE    LGPLVEQ S01     plasma 3      0.021
APOE    LGPLVEQ S01     plasma 6      0.048
======= ======= ======= ====== ====== =====

Give it the *model* from **proteokin fit-study** too, or it works the same out itself.

@LABELLING@

**What comes out**

- *typical rates*: for each protein and group, the typical ``k_c_per_h`` and the spread between subjects, ``sd_log_k_c``.
- *differences between groups*: ``k_c_ratio`` to the reference group. Keep ``q_value`` ≤ 0.05 for a 5 % false discovery rate.
- *subjects*: each subject's rate, drawn towards the cohort's where its own data say little.

@READING@
    ]]></help>
    <expand macro="citations">
        <expand macro="cite_turnover"/>
    </expand>
</tool>
