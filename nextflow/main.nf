#!/usr/bin/env nextflow

include { checkedParameters ; checkPlaces ; helpText ; inputsOf ; optionsByTool } from './subworkflows/parameters'
include { TURNOVER } from './subworkflows/turnover'
include { SRM } from './subworkflows/srm'
include { LCMS } from './subworkflows/lcms'
include { DEGRADATION } from './subworkflows/degradation'
include { REPORT } from './modules/report'

workflow {
    if (params.help.toString() == 'true') {
        log.info(helpText(params.workflow))
    }
    else {
        def given = checkedParameters(params)
        def inputs = inputsOf(given)
        checkPlaces(given, inputs)
        def options = optionsByTool(given, inputs)
        def analysis = given.workflow == 'turnover'
            ? TURNOVER(inputs, options, given)
            : given.workflow == 'srm'
                ? SRM(inputs, options, given)
                : given.workflow == 'lcms' ? LCMS(inputs, options) : DEGRADATION(inputs, options)

        def folders = analysis.results.map { _meta, folder -> folder }.toSortedList { a, b -> a.name <=> b.name }
        REPORT(folders.filter { all -> all }.map { all -> [[id: 'report', options: options['report']], all] })

        analysis.versions
            .mix(REPORT.out.versions)
            .map { versions -> versions.text }
            .unique()
            .collectFile(name: 'versions.yml', storeDir: "${given.outdir}/pipeline_info", sort: true)
    }
}
