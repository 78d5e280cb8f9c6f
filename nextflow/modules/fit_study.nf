process FIT_STUDY {
    tag "${meta.id}"
    container "${task.ext.image_prefix}proteokin-fit-study:${workflow.manifest.version}"

    input:
    tuple val(meta), path(ria, stageAs: 'input/*')
    path precursor, stageAs: 'precursor/*'

    output:
    tuple val(meta), path("${meta.id}"), emit: results
    path 'versions.yml', emit: versions

    script:
    """
    echo '"fit-study": {proteokin: '\$(proteokin --version | awk '{print \$NF}')'}' > versions.yml
    proteokin fit-study input/* \\
        ${precursor ? '--precursor precursor/*' : ''} \\
        --threads ${task.cpus} --out ${meta.id} ${meta.options ?: ''} ${task.ext.args ?: ''}
    """

    stub:
    """
    echo '"fit-study": {proteokin: stub}' > versions.yml
    mkdir ${meta.id}
    touch ${meta.id}/provenance.json ${meta.id}/model.tsv ${meta.id}/runs.tsv
    """
}
