⍝ Trains: a tour of trains and operators
⍝ Press s, and watch the mark move through
⍝ each train's tree.

⍝ Three functions in a row are a fork:
⍝ (f g h)⍵ is (f ⍵)g(h ⍵).
mean←+⌿÷≢
mean 2 3 5 10

⍝ Two are an atop: (f g)⍵ is f g ⍵.
⍝ Longer trains group from the right.
spread←|⊢-mean
spread 2 3 5 10

⍝ With two arguments, both go to the outer
⍝ functions of a fork.
' '(≠⊆⊢)'split at the blanks'

⍝ An operator makes a function from another.
⍝ These apply it to each item, to each pair
⍝ of items, and to each row.
{⍵×⍵}¨1 2 3
(⍳3)∘.×⍳4
mean⍤1⊢2 3⍴⍳6

⍝ Power repeats: ten times, and then until
⍝ nothing changes.
{⍵,+/¯2↑⍵}⍣10⊢0 1
{mean ⍵,2÷⍵}⍣=1

⍝ At changes some items. Key groups equal ones.
-@(2∘|)⍳6
{⍺,≢⍵}⌸'mississippi'

⍝ You can write one too: ⍺⍺ is its operand.
twice←{⍺⍺ ⍺⍺ ⍵}
(1∘+)twice twice 0
