//! How many items each word takes and gives, for native code and for `check`.

use crate::forth::vm::builtin::{Action, Builtin, Effect, Window};

/// The cells, the floats, and the words.
type Row = ((u8, u8), (u8, u8), &'static str);

/// None of these reads or writes where a program can.
#[rustfmt::skip]
const PLAIN: &[Row] = &[
    ((0, 0), (0, 0), "noop cr space page align falign sfalign dfalign maxalign <# <<# #>>"),
    ((0, 1), (0, 0), "here unused depth fdepth precision"),
    ((1, 0), (0, 0), "emit xemit spaces . u. dec. hex. allot set-precision"),
    ((1, 1), (0, 0), "xc-size xc-width"),
    ((1, 2), (0, 0), "allocate"),
    ((2, 0), (0, 0), ".r u.r d. ud. at-xy"),
    ((2, 2), (0, 0), "#>"),
    ((3, 0), (0, 0), "d.r ud.r"),
    ((0, 0), (1, 0), "f. fs. fe."),
    ((0, 1), (1, 0), "f0< f0= f0> f0<> f0<= f0>= f>s (float>bits)"),
    ((0, 1), (2, 0), "f< f> f= f<> f<= f>="),
    ((0, 1), (3, 0), "f~ f~abs f~rel"),
    ((0, 2), (1, 0), "f>d"),
    ((1, 0), (0, 1), "s>f"),
    ((2, 0), (0, 1), "d>f"),
    ((3, 0), (1, 0), "f.rdp"),
];

#[rustfmt::skip]
const WITH_MEMORY: &[Row] = &[
    ((0, 0), (0, 0), "decimal hex"),
    ((1, 0), (0, 0), "on off , c, w, l, xc, ? hold xhold sign"),
    ((1, 1), (0, 0), "@ c@ w@ uw@ sw@ l@ ul@ sl@ free xchar+ xchar-"),
    ((1, 2), (0, 0), "2@ count xc@+ cstring>sstring"),
    ((2, 0), (0, 0), "! c! w! l! +! 2, erase blank type holds"),
    ((2, 1), (0, 0), "xc!+ x-size x-width"),
    ((2, 2), (0, 0), "resize -trailing # #s +x/string save-mem"),
    ((2, 3), (0, 0), "s>number?"),
    ((3, 0), (0, 0), "2! fill move cmove cmove> place +place"),
    ((3, 2), (0, 0), "scan skip"),
    ((4, 1), (0, 0), "compare str= str< string-prefix? capscompare"),
    ((4, 3), (0, 0), "search"),
    ((4, 4), (0, 0), ">number"),
    ((0, 0), (1, 0), "f,"),
    ((1, 0), (0, 1), "f@ df@ sf@"),
    ((1, 0), (1, 0), "f! df! sf!"),
    ((2, 3), (1, 0), "represent"),
];

/// The words are in the order of their names.
pub fn fill_in(words: &mut [Builtin]) {
    for word in words.iter_mut().filter(|word| word.name != "?dup") {
        let cells = match word.action {
            Action::Constant(_) => (0, 1),
            // No word fails with both of these.
            Action::Pure(pure)
                if let Ok(gives) = (pure.change)(&mut [3, 0, 5, 7, 1, 1, 1, 1])
                    .or_else(|_| (pure.change)(&mut [1; size_of::<Window>() / 8])) =>
            {
                (pure.takes as u8, gives as u8)
            }
            _ => continue,
        };
        word.effect = Some(Effect { cells, ..Effect::default() });
    }
    for (table, uses_memory) in [(PLAIN, false), (WITH_MEMORY, true)] {
        for &(cells, floats, names) in table {
            for name in names.split(' ') {
                if let Ok(at) = words.binary_search_by_key(&name, |word| word.name) {
                    words[at].effect = Some(Effect { cells, floats, uses_memory });
                }
            }
        }
    }
}
