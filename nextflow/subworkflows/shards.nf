// The shards that SPLIT made, each as one task of a tool.
def scattered(splits, tool, options) {
    return splits.flatMap { _meta, folder ->
        folder.listFiles().findAll { path -> path.name.endsWith('.tsv') }.sort().collect { shard ->
            [[id: "${tool}_${shard.baseName}".toString(), part: true, options: options[tool]], shard]
        }
    }
}

// The parts of a tool's result, as one task of MERGE. A tool that did not run gives none.
def gathered(parts, tool) {
    return parts
        .map { _meta, folder -> folder }
        .toSortedList { a, b -> a.name <=> b.name }
        .filter { folders -> folders }
        .map { folders -> [[id: tool], folders] }
}

// One table of a tool's folder, as the input of the next tool.
def handedOn(results, table, tool, options) {
    return results.map { _meta, folder -> [[id: tool, options: options[tool]], folder.resolve(table)] }
}

def rowsOf(table) {
    return table.size() ? table.splitCsv(sep: '\t', header: true, quote: '"') : []
}
