process SPLIT {
    tag "${meta.id}"
    label 'process_high_memory'
    container "${task.ext.image_prefix}proteokin-split:${workflow.manifest.version}"

    input:
    tuple val(meta), path(table, stageAs: 'input/*')

    output:
    tuple val(meta), path("${meta.id}"), emit: results
    path 'versions.yml', emit: versions

    script:
    """
    echo '"split": {proteokin: '\$(proteokin --version | awk '{print \$NF}')'}' > versions.yml
    proteokin split input/* \\
        --threads ${task.cpus} --out ${meta.id} ${meta.options ?: ''} ${task.ext.args ?: ''}
    """

    stub:
    """
    echo '"split": {proteokin: stub}' > versions.yml
    mkdir ${meta.id}
    touch ${meta.id}/shard_0001.tsv ${meta.id}/shard_0002.tsv
    """
}
