include { QUANTIFY_LCMS } from '../modules/quantify_lcms'
include { MERGE } from '../modules/merge'
include { SUMMARIZE_SRM } from '../modules/summarize_srm'
include { gathered ; handedOn ; rowsOf } from './shards'

workflow LCMS {
    take:
    inputs
    options

    main:
    runs = inputs.input.withIndex().collect { path, index ->
        [[id: "file_${(index + 1).toString().padLeft(5, '0')}".toString(), part: true, options: "${options['quantify-lcms']} --part".toString()], path]
    }
    QUANTIFY_LCMS(channel.fromList(runs), inputs.targets, inputs.samples)
    MERGE(gathered(QUANTIFY_LCMS.out.results, 'quantify-lcms'))

    // With a tracer the result is ria.tsv, and blanks alone leave nothing to summarise.
    withStandards = MERGE.out.results.filter { _meta, folder ->
        workflow.stubRun || (!folder.resolve('ria.tsv').exists() && rowsOf(folder.resolve('transitions.tsv')).any { row -> row.label == 'light' && row.area && row.area != '0' })
    }
    SUMMARIZE_SRM(handedOn(withStandards, 'transitions.tsv', 'summarize-srm', options))

    results = MERGE.out.results.mix(SUMMARIZE_SRM.out.results)
    versions = QUANTIFY_LCMS.out.versions.mix(MERGE.out.versions, SUMMARIZE_SRM.out.versions)

    emit:
    results
    versions
}
