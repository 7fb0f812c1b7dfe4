⍝ Fibonacci of 32 by plain recursion, then a loop that counts its turns
turns←0 ⋄ limit←2 ⋄ unused←⍳3
cold←{⍵+1}
fib←{
    ⍵<limit:⍵
    (∇⍵-1)+∇⍵-2
}
sum←{
    ⍵=0:⍺
    turns+←1
    (⍺+⍵)∇⍵-1
}
fib 32
0 sum 1000000
