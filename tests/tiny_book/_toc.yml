format: jb-book
root: chapters/index
parts:
  - chapters:
      - file: chapters/mean/method
      - file: docs/data
