# A chapter is listed by its method page. The build adds its cases, replication and exercises.
format: jb-book
root: chapters/index
parts:
  - caption: Start here
    chapters:
      - file: chapters/scoreboard
      - file: chapters/primer/method
  - caption: The papers
    chapters:
      - file: chapters/ar-anfis/method
      - file: chapters/his/method
      - file: chapters/arima-fuzzy/method
      - file: chapters/anfis-selection/method
      - file: chapters/p-convex/method
  - caption: In practice
    chapters:
      - file: chapters/rivers/method
      - file: chapters/regional/method
      - file: chapters/forecast/method
      - file: chapters/closing
  - caption: Manual
    chapters:
      - file: docs/your-basin
      - file: docs/gauges
      - file: docs/commands
      - file: docs/saved-models
      - file: docs/own-model
      - file: docs/api
      - file: docs/notebooks
      - file: docs/teaching
      - file: docs/benchmarks
      - file: docs/contributing
  - caption: Reference
    chapters:
      - file: chapters/glossary
      - file: chapters/bibliography
      - file: docs/data
      - file: docs/versions
