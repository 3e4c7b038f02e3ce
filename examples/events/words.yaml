# The first engine of a pipeline: gathers characters into words, for tally.yaml.
identifier: words
configuration:
  word: ""
rules:
  - conditions:
      - event.character not in ' .,'
    actions:
      - configuration.word += event.character
  - conditions:
      - configuration.word != ''
    actions:
      - "emit({'word': configuration.word})"
      - configuration.word = ''
