# `make docs` reads this file. In the sidebar a pattern stands for the notebooks that no other line names.
project:
  type: website
  output-dir: _docs

website:
  title: bubblespqr
  search: true
  page-navigation: true
  page-footer: Code with a green bar beside it is exported, and is what the package runs.
  favicon: favicon.svg
  navbar:
    left:
      - {text: Start, href: guides/quickstart.ipynb}
      - {text: Book, href: 01_preliminaries.ipynb}
      - {text: Reference, href: guides/reference.ipynb}
  sidebar:
    style: docked
    collapse-level: 2
    contents:
      - index.ipynb
      - section: Guides
        contents:
          - guides/quickstart.ipynb
          - guides/choosing.ipynb
          - guides/networkx.ipynb
          - guides/laboratory.ipynb
          - guides/new_bubble.ipynb
          - guides/many_graphs.ipynb
      - section: The book
        contents:
          - "0*.ipynb"
          - guides/paper.ipynb
      - section: Reference
        contents:
          - guides/commands.ipynb
          - guides/formats.ipynb
          - guides/sites.ipynb
          - guides/reference.ipynb
          - guides/performance.ipynb
          - guides/architecture.ipynb
          - "guides/*.ipynb"
      - section: Under the hood
        contents:
          - section: 6. Sites
            contents:
              - sites/cactus.ipynb
              - sites/rooting.ipynb
              - sites/tree.ipynb
              - sites/measures.ipynb
              - sites/reference.ipynb
              - sites/crossings.ipynb
              - sites/find.ipynb
              - sites/alleles.ipynb
              - sites/connectivity.ipynb
              - sites/extract.ipynb
              - "sites/*.ipynb"
          - section: 7. The core
            contents:
              - core/errors.ipynb
              - core/kernel.ipynb
              - core/compiler.ipynb
              - core/names.ipynb
              - core/graph.ipynb
              - core/examples.ipynb
              - core/blocks.ipynb
              - core/tree.ipynb
              - core/triconnected.ipynb
              - core/locality.ipynb
              - core/forest.ipynb
              - core/signs.ipynb
              - core/sweep.ipynb
              - core/doubling.ipynb
              - core/findings.ipynb
              - core/rows.ipynb
              - core/bubbles.ipynb
              - "core/*.ipynb"
          - section: Reading files
            contents:
              - formats/source.ipynb
              - formats/lines.ipynb
              - formats/numbering.ipynb
              - formats/gfa_records.ipynb
              - formats/gfa2_groups.ipynb
              - formats/gfa_paths.ipynb
              - formats/rgfa.ipynb
              - formats/gfa.ipynb
              - formats/edge_list.ipynb
              - formats/read.ipynb
          - section: Writing files
            contents:
              - formats/output.ipynb
              - formats/table.ipynb
              - formats/results.ipynb
              - formats/gfa_writer.ipynb
              - formats/spqr.ipynb
              - formats/site_table.ipynb
              - formats/bed.ipynb
              - formats/vcf.ipynb
              - formats/vg_json.ipynb
              - formats/bandage.ipynb
              - "formats/*.ipynb"
          - section: Drawing and widgets
            contents:
              - view/picture.ipynb
              - view/routes.ipynb
              - view/layout.ipynb
              - view/graphs.ipynb
              - view/skeletons.ipynb
              - view/trees.ipynb
              - view/draw.ipynb
              - view/search.ipynb
              - view/verdicts.ipynb
              - view/explain.ipynb
              - view/summary.ipynb
              - view/sitemap.ipynb
              - view/plots.ipynb
              - view/page.ipynb
              - view/study.ipynb
              - view/panel.ipynb
              - view/browse.ipynb
              - view/why.ipynb
              - view/frames.ipynb
              - view/steps.ipynb
              - view/edit.ipynb
              - view/drill.ipynb
              - view/explore.ipynb
              - "view/*.ipynb"
          - section: Package and commands
            contents:
              - package.ipynb
              - commands.ipynb
              - cli.ipynb
              - "*.ipynb"

format:
  html:
    theme: {light: cosmo, dark: darkly}
    css: book.css
    toc: true
    toc-depth: 3
