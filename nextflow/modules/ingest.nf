process INGEST {
    tag "${meta.id}"
    label 'process_high_memory'
    container "${task.ext.image_prefix}proteokin-ingest:${workflow.manifest.version}"

    input:
    tuple val(meta), path(reports, stageAs: 'input/?????/*')
    path samples, stageAs: 'samples/*'
    path precursor, stageAs: 'precursor/*'
    path sites, stageAs: 'sites/*'

    output:
    tuple val(meta), path("${meta.id}"), emit: results
    path 'versions.yml', emit: versions

    script:
    """
    echo '"ingest": {proteokin: '\$(proteokin --version | awk '{print \$NF}')'}' > versions.yml
    proteokin ingest input/*/* \\
        ${samples ? '--samples samples/*' : ''} \\
        ${precursor ? '--precursor precursor/*' : ''} \\
        ${sites ? '--site-table sites/*' : ''} \\
        --threads ${task.cpus} --out ${meta.id} ${meta.options ?: ''} ${task.ext.args ?: ''}
    """

    stub:
    """
    echo '"ingest": {proteokin: stub}' > versions.yml
    mkdir ${meta.id}
    touch ${meta.id}/provenance.json ${meta.id}/ria.tsv ${meta.id}/transitions.tsv
    """
}
