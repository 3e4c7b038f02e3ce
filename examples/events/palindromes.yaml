# Says whether a text reads the same both ways, whatever its case and spaces. Other events are ignored.
identifier: palindromes
configuration: {}
rules:
  - conditions:
      - lower(replace(event.text, ' ', '')) == reverse(lower(replace(event.text, ' ', '')))
    actions:
      - print(event.text + ' reads the same backwards')
  - conditions:
      - "'text' in event"
    actions:
      - print(event.text + ' turns into ' + reverse(event.text))
