"""Put a measured table into the page of docs/ that has its marker."""

import re

from tests.places import ROOT


def publish(name, rows):
    """Print rows (dicts with the same keys) as Markdown, and replace the block `<!-- name -->` with them."""
    lines = [list(rows[0]), ["---"] * len(rows[0]), *([str(value) for value in row.values()] for row in rows)]
    table = "\n".join("| " + " | ".join(line) + " |" for line in lines)
    print(f"\n{name}\n{table}", flush=True)
    block = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in (ROOT / "docs").glob("*.md"):
        text = page.read_text()
        if block.search(text):
            page.write_text(block.sub(lambda match: f"{match[1]}{table}\n{match[2]}", text))
            return
    print(f"No page of docs/ has the marker <!-- {name} -->.")


def percent(share):
    return f"{100 * share:.1f} %"


def covered(table, name, truth):
    """The share of rows whose interval for `name` holds the truth. A row without an interval is a miss."""
    return ((table[f"{name}_lower"] <= truth) & (truth <= table[f"{name}_upper"])).mean()
