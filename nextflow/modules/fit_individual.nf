process FIT_INDIVIDUAL {
    tag "${meta.id}"
    label 'process_parallel'
    container "${task.ext.image_prefix}proteokin-fit-individual:${workflow.manifest.version}"

    input:
    tuple val(meta), path(ria, stageAs: 'input/*')
    path verdicts, stageAs: 'verdicts/*'
    path prior_from, stageAs: 'prior_from/*'
    path precursor, stageAs: 'precursor/*'
    path study, stageAs: 'study/*'

    output:
    tuple val(meta), path("${meta.id}"), emit: results
    path 'versions.yml', emit: versions

    script:
    """
    echo '"fit-individual": {proteokin: '\$(proteokin --version | awk '{print \$NF}')'}' > versions.yml
    proteokin fit-individual input/* \\
        ${study ? '--study study/*' : ''} \\
        ${verdicts ? '--verdicts verdicts/*' : ''} \\
        ${prior_from ? '--prior-from prior_from/*' : ''} \\
        ${precursor ? '--precursor precursor/*' : ''} \\
        --threads ${task.cpus} --out ${meta.id} ${meta.options ?: ''} ${task.ext.args ?: ''}
    """

    stub:
    """
    echo '"fit-individual": {proteokin: stub}' > versions.yml
    mkdir ${meta.id}
    touch ${meta.id}/provenance.json ${meta.id}/individual.tsv
    """
}
