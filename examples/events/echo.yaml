# Numbers each event and prints it.
identifier: echo
configuration:
  seen: 0
rules:
  - conditions: []
    actions:
      - configuration.seen += 1
      - print('#' + configuration.seen + ' ' + event)
