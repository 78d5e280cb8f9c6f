include { INGEST } from '../modules/ingest'
include { SPLIT } from '../modules/split'
include { SUMMARIZE_SRM } from '../modules/summarize_srm'
include { MERGE } from '../modules/merge'
include { gathered ; handedOn ; scattered } from './shards'

workflow SRM {
    take:
    inputs
    options
    given

    main:
    INGEST(channel.of([[id: 'ingest', options: options['ingest']], inputs.input]), inputs.samples, [], [])
    transitions = handedOn(INGEST.out.results, 'transitions.tsv', 'summarize-srm', options)

    // Normalising needs all proteins at once.
    isShared = given.shards > 1 && (given.normalize ?: 'none') == 'none'
    SPLIT(transitions.filter { _task -> isShared }.map { _meta, table -> [[id: 'shards', part: true, options: "--shards ${given.shards}".toString()], table] })
    SUMMARIZE_SRM(isShared ? scattered(SPLIT.out.results, 'summarize-srm', options) : transitions)
    MERGE(gathered(SUMMARIZE_SRM.out.results.filter { meta, _folder -> meta.part }, 'summarize-srm'))

    results = INGEST.out.results.mix(isShared ? MERGE.out.results : SUMMARIZE_SRM.out.results)
    versions = INGEST.out.versions.mix(SPLIT.out.versions, SUMMARIZE_SRM.out.versions, MERGE.out.versions)

    emit:
    results
    versions
}
