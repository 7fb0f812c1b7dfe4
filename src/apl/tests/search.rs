//! The functions that make indexes, look for items and put them in order.

use super::check;

#[test]
fn iota_and_where() {
    check(
        "(⍳3)(⍳,2)(⍳0)(⍳⍬) → (1 2 3)(1 2)⍬(⊂⍬)
         ⍳1 2 → 1 2⍴(1 1)(1 2)
         ⍳2 1 1 → 2 1 1⍴(1 1 1)(2 1 1)
         ⍳0 2 → 0 2⍴⊂0 0
         ⎕IO←0 ⋄ ⍳3 → 0 1 2
         ⍳¯1 → DOMAIN
         ⍳n → DOMAIN
         ⍳m → RANK
         ⍸1 → ,⊂⍬
         ⍸2 0 1 → 1 1 3
         ⍸m=4 → ,⊂2 1
         ⍸c>6 → (2 2 1)(2 2 2)
         (⍸⍬)(⍸m=0) → ⍬(0⍴⊂0 0)
         ⍸¯1 1 → DOMAIN
         ⍸n → DOMAIN",
    );
}

#[test]
fn index_of_and_member() {
    check(
        "v⍳3 → 3
         v⍳m → 2 3⍴2 4 3 1 4 4
         m⍳4 5 6 → 2
         m⍳⊖m → 2 1
         c⍳2 2⍴0 → 3
         w⍳'three' 'two' → 2 3
         1 'a' 2.5⍳'a' 2.5 → 2 3
         (⍬⍳v)(v⍳⍬) → (1 1 1)⍬
         (0.5×⍳20)⍳⍳9 → 2×⍳9
         ≢∪(,¨0.1×⍳30),,¨(⍳30)÷10 → 30
         ≢∪,¨(9⍴0),-9⍴0.5-0.5 → 1
         5⍳5 → RANK
         m⍳1 2 → LENGTH
         3∊v → 1
         v∊3 → 0 0 1
         m∊v → 2 3⍴1 0 1 1 0 0
         c∊m → 2 2 2⍴1 1 1 1 1 1 0 0
         w∊⊂'one' → 1 0
         w∊'one' → 0 0
         (v∊⍬)(''∊v) → (0 0 0)⍬",
    );
}

#[test]
fn match_and_find() {
    check(
        "5 v m c ⍬ n≡¨5 v m c ⍬ n → 6⍴1
         5 v m c ⍬ n≡¨(,5)(⌽v)(,m)(-c)''(⌽n) → 6⍴0
         5 v m c ⍬ n≢¨(,5)v(,m)c '' n → 1 0 1 0 1 0
         (0⍴n)≡0⍴⌽n → 0
         5⍷5 → 1
         1⍷v → 0 1 0
         'aa'⍷'aaab' → 1 1 0 0
         5 6⍷m → 2 3⍴0 0 0 0 1 0
         (⍪2 4)⍷c → c=2
         (⊂'three')⍷w → 0 1
         m⍷v → 0 0 0
         (⍬⍷v)(v⍷⍬) → (1 1 1)⍬",
    );
}

#[test]
fn sets() {
    check(
        "(∪5)(∪2 1 2)(∪m⍪m)(∪c⍪c)(∪n,n)(∪'') → (,5)(2 1)m c n ''
         (≠5)(≠2 1 2)(≠m⍪1 2 3)(≠c)(≠n,n)(≠'') → (,1)(1 1 0)(1 1 0)(1 1)(1 1 0 0)⍬
         (1∪2)(v∪2 3 2)(⍬∪v) → (1 2)(4 1 3 2 2)v
         w∪'one' 'six' → 'one' 'three' 'six'
         m∪v → RANK
         v∪c → RANK
         (1∩1)(3 2 3 4∩v)(''∩v) → (,1)(3 3 4)''
         w∩⊂'three' → ,⊂'three'
         m∩v → RANK
         v∩c → RANK
         (5~4)(v~1)(0 6 7~m)(8 9~c)(v~⍬) → (,5)(4 3)(0 7)(,9)v
         w~w → 0⍴w
         m~1 → RANK",
    );
}

#[test]
fn grades() {
    check(
        "(⍋v)(⍒v)(⍋⍬)(⍒'') → (2 3 1)(1 3 2)⍬ ⍬
         (⍋2 1 2 1)(⍒2 1 2 1) → (2 4 1 3)(1 3 2 4)
         ⍋0.5 ¯2.5 0 → 2 3 1
         (⍋⊖m)(⍒m)(⍋⊖c)(⍒c) → 4⍴⊂2 1
         ⍋'pin' 'pi' 'ox' → 3 2 1
         ⍋'a' 2 1J1 1 → 4 3 2 1
         ⍋(,0)'' ⍬(0 0⍴'') → 3 2 4 1
         ⍋5 → RANK
         'cba'⍋'abxc' → 4 2 1 3
         'cba'⍒'abxc' → 3 1 2 4
         (2 2⍴'abAB')⍋↑'Ab' 'aB' 'Aa' → 3 2 1
         'ab'⍋2 1 2⍴'baab' → 2 1
         'ab'⍋'' → ⍬
         'ab'⍋v → DOMAIN",
    );
}

#[test]
fn intervals() {
    check(
        "2 4⍸3 → 1
         2 4⍸m → 2 3⍴0 1 1 2 2 2
         'dm'⍸'amz' → 0 2 2
         m⍸4 0 0 → 1
         c⍸c → 1 2
         w⍸⊂'six' → 1
         (⍬⍸v)(1 2⍸⍬) → (0 0 0)⍬
         ⎕IO←0 ⋄ 2 4⍸1 5 → ¯1 1
         v⍸1 → DOMAIN
         1⍸1 → RANK",
    );
}
