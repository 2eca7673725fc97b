site_name: freightopt
site_description: Winner determination in truckload auctions, and dynamic user equilibrium of urban freight
# Pages link to one another's files, so that the site also opens from disk.
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # Web fonts would come from another host.
  icon:
    logo: material/truck
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    primary: blue grey
extra_css: [style.css]
hooks: [scripts/manual_hooks.py]
watch: [README.md]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex:
      generic: true
  - toc:
      permalink: true
      toc_depth: 3
      # The same anchors as a heading gets in plain Markdown on GitHub.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - Home: index.md
  - Tutorials:
      - A truckload tender: tutorials/auction.md
      - A truck policy: tutorials/traffic.md
      - In a notebook: tutorials/python.md
  - How-to guides:
      - Import bid sheets: how-to/sheets.md
      - Import a road network: how-to/networks.md
      - Add constraints and costs: how-to/extending.md
      - Extend a traffic model: how-to/extending-traffic.md
      - Export to other solvers: how-to/exporting.md
      - Rank bans and tolls: how-to/policies.md
      - Run a study: how-to/studies.md
      - Compare and report: how-to/reports.md
  - Mathematics:
      - Notation: mathematics/notation.md
      - Winner determination: mathematics/auctions.md
      - Uncertain volume: mathematics/uncertainty.md
      - Dynamic user equilibrium: mathematics/traffic.md
      - Stackelberg games: mathematics/games.md
      - The pyomo.dae model: mathematics/declarative.md
  - Reference:
      - Commands: reference/commands.md
      - Python API: reference/api.md
      - Instance files: reference/instances.md
      - Rules: reference/rules.md
      - Results: reference/results.md
  - About:
      - Performance: reference/performance.md
      - Replication: reference/replication.md
      - Compatibility: reference/compatibility.md
      - Architecture: reference/architecture.md
