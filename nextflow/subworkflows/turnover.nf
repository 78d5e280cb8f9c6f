include { INGEST } from '../modules/ingest'
include { FILTER } from '../modules/filter'
include { SPLIT } from '../modules/split'
include { FIT_INDIVIDUAL } from '../modules/fit_individual'
include { FIT_POPULATION } from '../modules/fit_population'
include { FIT_MULTIFLUID } from '../modules/fit_multifluid'
include { MERGE as MERGE_INDIVIDUAL ; MERGE as MERGE_POPULATION ; MERGE as MERGE_MULTIFLUID } from '../modules/merge'
include { gathered ; handedOn ; rowsOf ; scattered } from './shards'

// These two ask what `proteokin run turnover` asks before it starts the later tools.
def hasCohort(fits, given) {
    def cohorts = fits.groupBy { row -> [row.protein, row.fluid, row.group] }.values()
    return given.population && cohorts.any { rows -> rows.collect { row -> row.subject }.unique().size() >= (given.min_subjects ?: 2) }
}

def hasPairedFluids(fits, given) {
    def sdrf = ['blood plasma': 'plasma', 'cerebrospinal fluid': 'csf']
    def wanted = [given.plasma ?: 'plasma', given.csf ?: 'csf'].collect { name -> name.toLowerCase() }
    def enough = fits.findAll { row -> row.observations.toBigDecimal() >= (given.min_observations ?: 1) }
    return given.multifluid && enough.groupBy { row -> [row.protein, row.subject] }.values().any { rows ->
        rows.collectMany { row -> [(row.fluid ?: '').toLowerCase(), sdrf[(row.fluid ?: '').toLowerCase()]] }.containsAll(wanted)
    }
}

workflow TURNOVER {
    take:
    inputs
    options
    given

    main:
    INGEST(channel.of([[id: 'ingest', options: options['ingest']], inputs.input]), inputs.samples)
    FILTER(handedOn(INGEST.out.results, 'ria.tsv', 'filter', options), inputs.precursor)
    SPLIT(FILTER.out.results.map { _meta, folder -> [[id: 'shards', part: true, options: "--shards ${given.shards}".toString()], folder.resolve('ria.tsv')] })
    verdicts = FILTER.out.results.map { _meta, folder -> folder.resolve('observations.tsv') }.first()

    FIT_INDIVIDUAL(scattered(SPLIT.out.results, 'fit-individual', options), verdicts, inputs.prior_from, inputs.precursor)
    MERGE_INDIVIDUAL(gathered(FIT_INDIVIDUAL.out.results, 'fit-individual'))

    possible = MERGE_INDIVIDUAL.out.results.map { _meta, folder ->
        def fits = rowsOf(folder.resolve('individual.tsv')).findAll { row -> row.status != 'failed' }
        [population: workflow.stubRun || hasCohort(fits, given), multifluid: workflow.stubRun || hasPairedFluids(fits, given)]
    }
    shards = SPLIT.out.results.combine(possible)
    cohorts = shards.filter { _meta, _folder, can -> can.population }.map { meta, folder, _can -> [meta, folder] }
    pairs = shards.filter { _meta, _folder, can -> can.multifluid }.map { meta, folder, _can -> [meta, folder] }
    FIT_POPULATION(scattered(cohorts, 'fit-population', options), verdicts, inputs.prior_from, inputs.precursor)
    MERGE_POPULATION(gathered(FIT_POPULATION.out.results, 'fit-population'))
    FIT_MULTIFLUID(scattered(pairs, 'fit-multifluid', options), verdicts)
    MERGE_MULTIFLUID(gathered(FIT_MULTIFLUID.out.results, 'fit-multifluid'))

    results = INGEST.out.results.mix(FILTER.out.results, MERGE_INDIVIDUAL.out.results, MERGE_POPULATION.out.results, MERGE_MULTIFLUID.out.results)
    versions = INGEST.out.versions.mix(FILTER.out.versions, SPLIT.out.versions, FIT_INDIVIDUAL.out.versions, FIT_POPULATION.out.versions, FIT_MULTIFLUID.out.versions, MERGE_INDIVIDUAL.out.versions)

    emit:
    results
    versions
}
