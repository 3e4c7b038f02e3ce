"""Grammars in the manner of published ones."""

JSON = """
document = space value space
value    = %s"true" / %s"false" / %s"null" / object / array / number / string
object   = open-brace [ pair *( comma pair ) ] close-brace
pair     = string space ":" space value
array    = open-square [ value *( comma value ) ] close-square

; White space on both sides of each sign makes the grammar ambiguous wherever two signs meet.
open-brace   = space "{" space
close-brace  = space "}" space
open-square  = space "[" space
close-square = space "]" space
comma        = space "," space
space        = *( SP / HTAB / LF / CR )

number    = [ "-" ] ( "0" / %x31-39 *DIGIT ) [ "." 1*DIGIT ] [ "e" [ "+" / "-" ] 1*DIGIT ]
string    = DQUOTE *character DQUOTE
character = plain / "\\" ( DQUOTE / "\\" / "/" / %s"b" / %s"f" / %s"n" / %s"r" / %s"t" / %s"u" 4HEXDIG )
plain     = %x20-21 / %x23-5B / %x5D-10FFFF
"""

REPORT = '''
letter = "A" | "B" | … | "Z" | "a" | "b" | … | "z".
digit = "0" | … | "9".
name = letter {letter | digit}.
number = digit {digit} ["." {digit}].
text = """ {character} """.
character = (* anything but a quote *).
operand = name ["(" value ")"] | number | text | "(" value ")" | "{" value [".." value] "}".
value = ["-"] operand {(OR | "-") operand}.
command = name ":=" value | RETURN value | value.
block = BEGIN command {";" command} END.
'''
