⍝ Life: Conway's Game of Life, a generation at a time
⍝ A board is a matrix of 0s and 1s, and its edges wrap around.
⍝ Type :break life, then press c for each generation.

life←{
    threes←⊃+/¯1 0 1⊖¨⊂⍵       ⍝ each cell, plus those above and below
    nines←⊃+/¯1 0 1⌽¨⊂threes   ⍝ and those sums, left and right
    (nines=3)∨⍵∧nines=4        ⍝ 3 in the block, or alive with 4
}

show←{⎕←'.#'[1+⍵]⍪' ' ⋄ ⍵}

glider←3 3⍴0 1 0 0 0 1 1 1 1
board←6 8↑glider
board←(life show)⍣24⊢board
