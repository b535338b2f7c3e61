# The manual as a site: `make docs` builds it, and `.venv/bin/mkdocs serve` shows it with search.
site_name: ERM Planner
use_directory_urls: false  # so that site/index.html also opens from disk

theme:
  name: material
  font: false  # web fonts would be a request to another machine
  icon:
    logo: material/fire-truck
  features: [navigation.sections, navigation.footer, search.highlight, content.code.copy]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

hooks: [scripts/manual_site.py]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The same anchors as on the repository's page.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - Tutorial: tutorial.md
  - How-to guides:
      - Read the maps: maps.md
      - Compare planners: scorecard.md
      - Watch the replay: replay.md
      - Plan units and stations: planning.md
      - Get advice on moves: advisor.md
      - Measure a Standards of Cover: standards-of-cover.md
      - Give a demo or a report: demo-and-report.md
      - Build your city: your-city.md
      - Build a city by name: by-name.md
      - Share the dashboard: sharing.md
      - Run a sweep: sweeps.md
      - Study police patrol: patrol.md
      - Add a planner: adding-a-planner.md
  - Reference:
      - Glossary: glossary.md
      - Scenarios: scenarios.md
      - Planners:
          - planners.md
          - Move-up: planners/move-up.md
          - Coverage and compliance tables: planners/baselines.md
          - Regional search: planners/hierarchical.md
          - Queue and decentralized search: planners/queue-and-decentralized.md
          - Trained planners: planners/learned.md
      - Files:
          - Formats and calls: files.md
          - Units and rosters: units.md
          - Stations and map layers: places.md
          - Roads and travel times: travel.md
      - Bundled data: data.md
      - Command line: cli.md
      - Python: python.md
  - Background:
      - Results: results.md
      - Speed: speed.md
      - The model: model.md
      - Calibration: calibration.md
      - Demand models: demand.md
      - Architecture: architecture.md
      - Contributing: contributing.md
      - Bibliography: bibliography.md
