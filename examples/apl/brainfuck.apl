⍝ Brainfuck in APL: an interpreter made of two rotating rings
⍝ There is no pointer and no program counter. The program and the tape
⍝ are rings, and each turns so that what matters now comes first.
⍝ As with --io numbers, each . prints a number and each , reads one.

⍝ How far it is from the bracket at the front of ⍵ to its partner.
⍝ ⍺ is that bracket and the other kind. The scan is the depth.
partner←{¯1+(+\-⌿⍺∘.=⍵)⍳0}

⍝ The next program ring, from the program ⍺ and the tape ⍵.
turn←{
    ('['=⊃⍺)∧0=⊃⍵:(1+'[]'partner ⍺)⌽⍺
    (']'=⊃⍺)∧0≠⊃⍵:(1-']['partner⌽1⌽⍺)⌽⍺   ⍝ it looks backwards
    1⌽⍺
}

⍝ The next tape ring.
act←{
    operator←⊃⍺
    operator∊'+-':(256|(⊃⍵)+-/operator='+-')@1⊢⍵
    operator∊'><':(-/operator='><')⌽⍵
    operator=',':(256|⎕)@1⊢⍵
    operator≠'.':⍵
    ⎕←⊃⍵
    ⍵
}

⍝ A fork gives both rings to turn and to act, and their results to ∇.
⍝ It ends when the blank that marks the end comes to the front.
run←{' '≠⊃⍺:⍺(turn ∇ act)⍵}

brainfuck←{((⍵∩'+-<>[].,'),' ')run 30000⍴0}

brainfuck '++[-].+[-].'               ⍝ two loops side by side: 0 0
brainfuck '++++++[>+++++++<-]>.'      ⍝ 6 times 7
brainfuck '+++[>++[>++<-]>.<<-]'      ⍝ a loop in a loop: 4 8 12
