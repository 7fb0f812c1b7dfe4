⍝ Brainfuck: an interpreter of two rings
⍝ There is no pointer and no program counter.
⍝ The program and the tape are rings, and each
⍝ turns so that what matters now comes first.
⍝ As with --io numbers, each . prints a number
⍝ and each , reads one.

⍝ How far the bracket at the front of ⍵ is from
⍝ its partner. ⍺ is that bracket and the other
⍝ kind, and the scan is the depth.
partner←{¯1+(+\-⌿⍺∘.=⍵)⍳0}

⍝ The next program, from program ⍺ and tape ⍵.
⍝ A ] looks for its partner in the mirror.
turn←{
  ('['=⊃⍺)∧0=⊃⍵:(1+'[]'partner ⍺)⌽⍺
  (']'=⊃⍺)∧0≠⊃⍵:(1-']['partner⌽1⌽⍺)⌽⍺
  1⌽⍺
}

⍝ The next tape.
act←{
  op←⊃⍺
  op∊'+-':(256|(⊃⍵)+-/op='+-')@1⊢⍵
  op∊'><':(-/op='><')⌽⍵
  op=',':(256|⎕)@1⊢⍵
  op≠'.':⍵
  ⎕←⊃⍵
  ⍵
}

⍝ A fork gives both rings to turn and to act,
⍝ and their results to ∇. It ends when the
⍝ blank after the program comes to the front.
run←{' '≠⊃⍺:⍺(turn ∇ act)⍵}

brainfuck←{((⍵∩'+-<>[].,'),' ')run 30000⍴0}

brainfuck '++[-].+[-].'          ⍝ 0 0
brainfuck '++++++[>+++++++<-]>.' ⍝ 42
brainfuck '+++[>++[>++<-]>.<<-]' ⍝ 4 8 12
