# The second engine of a pipeline: counts the words that words.yaml emits.
identifier: tally
configuration:
  counts: {}
rules:
  - conditions:
      - "'word' in event"
    actions:
      - count = get(configuration.counts, event.word, 0) + 1
      - configuration.counts[event.word] = count
      - "emit({'word': event.word, 'count': count})"
