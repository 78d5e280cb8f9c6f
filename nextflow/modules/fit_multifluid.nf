process FIT_MULTIFLUID {
    tag "${meta.id}"
    label 'process_parallel'
    container "${task.ext.image_prefix}proteokin-fit-multifluid:${workflow.manifest.version}"

    input:
    tuple val(meta), path(ria, stageAs: 'input/*')
    path verdicts, stageAs: 'verdicts/*'
    path study, stageAs: 'study/*'

    output:
    tuple val(meta), path("${meta.id}"), emit: results
    path 'versions.yml', emit: versions

    script:
    """
    echo '"fit-multifluid": {proteokin: '\$(proteokin --version | awk '{print \$NF}')'}' > versions.yml
    proteokin fit-multifluid input/* \\
        ${study ? '--study study/*' : ''} \\
        ${verdicts ? '--verdicts verdicts/*' : ''} \\
        --threads ${task.cpus} --out ${meta.id} ${meta.options ?: ''} ${task.ext.args ?: ''}
    """

    stub:
    """
    echo '"fit-multifluid": {proteokin: stub}' > versions.yml
    mkdir ${meta.id}
    touch ${meta.id}/provenance.json ${meta.id}/multifluid.tsv
    """
}
