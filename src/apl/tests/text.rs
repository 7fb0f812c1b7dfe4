//! Patterns, JSON, CSV, dates and reports.

use super::check;

#[test]
fn search_and_replace() {
    check(
        r"'\d+'⎕S'&'⊢'a12 b3' → '12'(,'3')
         'é' 'b+'⎕S 0 1 3⊢'éébb' → (0 1 0)(1 1 0)(2 2 1)
         'z'⎕S'&'⊢'a' → 0⍴⊂''
         'a' 'b'⎕R'b' 'a'⊢'abc' → 'bac'
         '(?<w>\w)(\w*)'⎕R'\u<w>\2'⊢w → 'One' 'Three'
         '\d+'⎕R{⍕2×⍎⍵.Match}'x21' → 'x42'
         '(a)|(b)'⎕S{⍵.Offsets}'b' → ,⊂0 ¯1 0
         ('A'⎕R'-'⍠1)'aA' → '--'
         ('a'⎕R'-'⍠'ML' ¯2)'aaa' → 'a-a'
         ('aa'⎕S 0⍠'OM' 1)'aaa' → 0 1
         'x*'⎕R'-'⊢'ab' → '-a-b-'
         '[][]|{'⎕R''⊢'[a]{b' → 'ab'
         '^.'⎕R''⊢'ab',(⎕UCS 10),'cd' → 'b',(⎕UCS 10),'d'
         '(.)\1'⎕S 0⊢'abba' → ,1
         '('⎕S 0⊢'a' → DOMAIN
         '^((a*)*)*\2b'⎕S 0⊢60⍴'a' → LIMIT",
    );
}

#[test]
fn json_and_csv() {
    check(
        r#"(⎕JSON'{"a":[1,"xy",true]}').a → 1 'xy'(⊂'true')
         ⎕JSON ⎕JSON'{"a b":[null,1.5],"c":{}}' → '{"a b":[null,1.5],"c":{}}'
         ((⎕JSON⍠'M')'{"b":[2],"a":"x"}')[;1 4] → 4 2⍴0 1 1 2 2 3 1 4
         ((⎕JSON⍠'Dialect' 'JSON5')'{a:1,}').a → 1
         ⎕JSON 999⍴'[' → DOMAIN
         s←⎕NS⍬ ⋄ s.s←s ⋄ ⎕JSON s → LIMIT
         ⎕CSV('ab, 1' '"c,d",-2')⍬ 4 → 2 2⍴'ab' 1 'c,d' ¯2
         ⎕CSV('aa,bb' '1,2')⍬(0 2)1 → (⍪2)(,⊂'bb')
         ⎕CSV⊂'a,b' 'cc' → DOMAIN
         (1 2⍴'a,b' ¯1)⎕CSV'' → '"a,b",-1',⎕UCS 10"#,
    );
}

#[test]
fn numbers_dates_and_reports() {
    check(
        "⎕DR¨(0 1)(2 3)300 1e5 0.5 'a' '⍝' n → 11 83 163 323 645 80 160 326
         ⎕DIV←1 ⋄ 0 4 4÷0 0 2 → 0 0 2
         20 ⎕DT⊂1970 1 2 → 86400
         20 ¯1 ⎕DT 90 → ⊂1970 1 1 0 1 30 0
         'ZI3,⊂|⊃,CF9.1'⎕FMT 1 2⍴7 1234.56 → 1 13⍴'007|  1,234.6'
         ⍴⎕FMT 1 2 → 1 3
         8 ¯2⍕21.21 → '2.1E1   '
         'a',⍣¯1⊢'abc' → 'bc'
         'a',⍣¯2⊢'abc' → DOMAIN
         ⍬⊃¨⊂1 2 3 → ⍬",
    );
}
