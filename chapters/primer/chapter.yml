title: Primer
lessons: [rivers, basin]
