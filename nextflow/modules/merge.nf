process MERGE {
    tag "${meta.id}"
    label 'process_high_memory'
    container "${task.ext.image_prefix}proteokin-merge:${workflow.manifest.version}"

    input:
    tuple val(meta), path(parts, stageAs: 'input/*')

    output:
    tuple val(meta), path("${meta.id}"), emit: results
    path 'versions.yml', emit: versions

    script:
    """
    echo '"merge": {proteokin: '\$(proteokin --version | awk '{print \$NF}')'}' > versions.yml
    proteokin merge input/* \\
        --threads ${task.cpus} --out ${meta.id} ${meta.options ?: ''} ${task.ext.args ?: ''}
    """

    stub:
    """
    echo '"merge": {proteokin: stub}' > versions.yml
    mkdir ${meta.id}
    for part in input/*; do cp "\$part"/* ${meta.id}; done
    """
}
