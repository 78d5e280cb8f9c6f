process FILTER {
    tag "${meta.id}"
    label 'process_parallel'
    container "${task.ext.image_prefix}proteokin-filter:${workflow.manifest.version}"

    input:
    tuple val(meta), path(ria, stageAs: 'input/*')
    path precursor, stageAs: 'precursor/*'

    output:
    tuple val(meta), path("${meta.id}"), emit: results
    path 'versions.yml', emit: versions

    script:
    """
    echo '"filter": {proteokin: '\$(proteokin --version | awk '{print \$NF}')'}' > versions.yml
    proteokin filter input/* \\
        ${precursor ? '--precursor precursor/*' : ''} \\
        --threads ${task.cpus} --out ${meta.id} ${meta.options ?: ''} ${task.ext.args ?: ''}
    """

    stub:
    """
    echo '"filter": {proteokin: stub}' > versions.yml
    mkdir ${meta.id}
    touch ${meta.id}/provenance.json ${meta.id}/ria.tsv ${meta.id}/observations.tsv
    """
}
