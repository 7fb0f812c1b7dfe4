⍝ Life: Conway's game, a generation at a time
⍝ A board is a matrix of 0s and 1s, and its
⍝ edges wrap around. Type :break life, then
⍝ press c for each generation.

life←{
  threes←⊃+/¯1 0 1⊖¨⊂⍵     ⍝ add up and down
  nines←⊃+/¯1 0 1⌽¨⊂threes ⍝ then sideways
  (nines=3)∨⍵∧nines=4      ⍝ born, or stays
}

show←{⎕←'.#'[1+⍵]⍪' ' ⋄ ⍵}

glider←3 3⍴0 1 0 0 0 1 1 1 1
board←6 8↑glider
board←(life show)⍣24⊢board
