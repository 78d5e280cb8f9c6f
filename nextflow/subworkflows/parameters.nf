// Check the parameters against nextflow_schema.json, and turn them into each tool's options.

def toolsOf(name) {
    return [
        turnover: ['ingest', 'filter', 'fit-study', 'fit-individual', 'fit-population', 'fit-multifluid', 'report'],
        srm: ['ingest', 'summarize-srm', 'report'],
        lcms: ['quantify-lcms', 'summarize-srm', 'report'],
        degradation: ['build-degradation-graph', 'report'],
    ][name] ?: []
}

// Where a workflow's default is not its tool's.
def defaultsOf(name) {
    return name == 'srm' ? [heavy: 'standard'] : [:]
}

// The pipeline's own parameters, and those of the workflow's tools with their choices and help there.
def declaredFor(name) {
    def groups = new groovy.json.JsonSlurper().parseText(file("${projectDir}/nextflow_schema.json", glob: false).text)['$defs']
    def declared = [:] + groups.pipeline.get('properties')
    groups.tools.get('properties').each { key, entry ->
        def tool = toolsOf(name).find { candidate -> entry.tools.containsKey(candidate) }
        if (tool) {
            def own = entry.tools[tool]
            declared[key] = entry + ['enum': own.choices, 'description': own.help, 'default': defaultsOf(name)[key] ?: own['default']]
        }
    }
    return declared
}

def helpText(name) {
    def lines = declaredFor(name).collect { key, entry ->
        def choices = entry['enum'] ? " (${entry['enum'].join(', ')})" : ''
        def usual = entry['default'] == null ? '' : " [default: ${entry['default']}]"
        "  --${key.padRight(26)} ${entry.description}${choices}${usual}"
    }
    return (["nextflow run main.nf --workflow ${name} --input FILE --outdir DIR -profile docker", ''] + lines).join('\n')
}

// Newer releases hand every value over as text, so each is converted here.
def converted(key, value, entry) {
    def text = value.toString()
    if (entry.type == 'boolean') {
        if (!(text in ['true', 'false'])) {
            error("--${key} must be true or false, but is '${text}'.")
        }
        return text == 'true'
    }
    if (value instanceof Boolean) {
        error("--${key} needs a value.")
    }
    if (entry.type in ['integer', 'number']) {
        if (!(entry.type == 'integer' ? text.isLong() : text.isBigDecimal())) {
            error("--${key} must be ${entry.type == 'integer' ? 'a whole number' : 'a number'}, but is '${text}'.")
        }
        def number = text.toBigDecimal()
        if ((entry.minimum != null && number < entry.minimum) || (entry.maximum != null && number > entry.maximum)) {
            error("--${key} must be at least ${entry.minimum}${entry.maximum == null ? '' : ' and at most ' + entry.maximum}, but is ${text}.")
        }
        return number
    }
    def words = entry.commas ? text.tokenize(',') : [text]
    if (entry['enum'] && !entry['enum'].containsAll(words)) {
        error("--${key} must be one of ${entry['enum'].join(', ')}, but is '${text}'.")
    }
    return text
}

def checkedParameters(parameters) {
    def declared = declaredFor(parameters.workflow)
    converted('workflow', parameters.workflow, declared.workflow)
    def given = parameters.findAll { _key, value -> value != null }
    def unknown = given.keySet().findAll { key -> !declared.containsKey(key) }
    if (unknown) {
        error("The ${parameters.workflow} workflow has no parameter --${unknown.join(', --')}. Names have underscores, as in --labelling_hours; --help lists them.")
    }
    def checked = given.collectEntries { key, value -> [(key): converted(key, value, declared[key])] }
    def needed = ['outdir'] + (checked.example && !checked.input ? [] : ['input'] + (checked.workflow == 'degradation' ? ['substrate'] : []))
    needed.each { key ->
        if (!checked[key]) {
            error("--${key} is needed. ${declared[key].description}")
        }
    }
    return checked
}

def exampleFor(name) {
    def data = "${projectDir}/../galaxy_wrappers/test-data"
    return [
        turnover: [input: "${data}/turnover_report.csv", samples: "${data}/turnover_samples.tsv"],
        srm: [input: "${data}/srm_report.csv", samples: "${data}/srm_samples.tsv"],
        lcms: [input: "${data}/*.mzML.gz", targets: "${data}/lcms_targets.tsv", samples: "${data}/lcms_samples.tsv"],
        degradation: [input: "${data}/degradation_peaks.tsv", substrate: 'DRVYIHPFHL'],
    ][name]
}

def existing(key, name) {
    def path = file(name.toString(), glob: false)
    if (!path.exists()) {
        error("--${key}: there is no file '${name}'.")
    }
    return path
}

// The files, with an empty list for each that was not given. A name is a pattern only if no file has it.
def inputsOf(given) {
    def named = (given.input ? [:] : exampleFor(given.workflow)) + given
    def literal = file(named.input.toString(), glob: false)
    def inputs = [input: literal.exists() ? [literal] : files(named.input.toString()).findAll { path -> path.exists() }.sort()]
    if (!inputs.input) {
        error("--input: no file matches '${named.input}'.")
    }
    def optional = ['samples', 'targets', 'prior_from', 'precursor', 'identifications', 'response_factors']
    def isFasta = named.substrate && named.substrate.size() < 250 && file(named.substrate.toString(), glob: false).exists()
    def substrate = [fasta: isFasta ? existing('substrate', named.substrate) : [], sequence: isFasta ? null : named.substrate]
    // A table of sites is a file, or the name of a published one.
    def sites = [sites: named.site_table && file(named.site_table.toString(), glob: false).exists() ? existing('site_table', named.site_table) : []]
    return inputs + substrate + sites + optional.collectEntries { key -> [(key): named[key] ? existing(key, named[key]) : []] }
}

// Nextflow replaces a published folder whole, and does not protect a $ in a file's name from the shell.
def checkPlaces(given, inputs) {
    def paths = inputs.values().collectMany { value -> value instanceof List ? value : [value] }.findAll { value -> value instanceof Path }
    paths.findAll { path -> path.toString().contains('$') }.each { path ->
        error("Nextflow cannot stage '${path}', because of the dollar sign. Rename it.")
    }
    toolsOf(given.workflow).collect { tool -> file("${given.outdir}/${tool}", glob: false) }.findAll { folder -> folder.exists() }.each { folder ->
        def input = paths.find { path -> path.startsWith(folder) }
        if (input) {
            error("${input} is an input, and the results would replace its folder. Choose another --outdir.")
        }
        if (!folder.resolve('provenance.json').exists()) {
            error("${folder} holds no results of proteokin, and would be replaced. Move it, or choose another --outdir.")
        }
    }
}

def quoted(text) {
    return "'" + text.toString().replace("'", "'\"'\"'") + "'"
}

def optionsByTool(given, inputs) {
    def declared = declaredFor(given.workflow)
    def values = (defaultsOf(given.workflow) + given + [substrate: inputs.sequence] + (inputs.sites instanceof Path ? [site_table: null] : [:])).findAll { key, value -> value != null && declared[key].format != 'file-path' }
    return toolsOf(given.workflow).collectEntries { tool ->
        def words = values.sort().findAll { key, _value -> declared[key].tools?.containsKey(tool) }.collectMany { key, value ->
            def flag = key.replace('_', '-')
            def items = declared[key].commas ? value.tokenize(',') : [value]
            value instanceof Boolean ? [value ? "--${flag}" : "--no-${flag}"] : items.collect { item -> "--${flag}=${quoted(item)}" }
        }
        [(tool): words.join(' ')]
    }
}
