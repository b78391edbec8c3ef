# `make docs` reads this file. In the sidebar a pattern stands for the notebooks that no other line names.
project:
  type: website
  output-dir: _docs

website:
  title: bubblespqr
  search: true
  page-navigation: true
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
      - section: The book
        contents:
          - "0*.ipynb"
      - section: Guides
        contents:
          - "guides/*.ipynb"
      - section: Under the hood
        contents:
          - section: Core
            contents:
              - "core/*.ipynb"
          - section: Formats
            contents:
              - "formats/*.ipynb"
          - section: Sites
            contents:
              - "sites/*.ipynb"
          - section: Drawing and widgets
            contents:
              - "view/*.ipynb"
          - section: Package and commands
            contents:
              - package.ipynb
              - "*.ipynb"

format:
  html:
    theme: {light: cosmo, dark: darkly}
    css: book.css
    toc: true
    toc-depth: 3
