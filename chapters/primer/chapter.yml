title: Primer
lessons: [rivers]
