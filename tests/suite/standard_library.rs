//! The scripts under `||std||`, each against the same thing done in Rust.

use std::collections::{BTreeMap, VecDeque};

use auph_compiler::Optimization;
use auph_vm::host::Settings;

use crate::support::in_process::{compile_auphics, run, test_picture};

const EDGES: [i64; 13] =
    [i64::MIN, i64::MIN + 1, -1_114_112, -11, -2, -1, 0, 1, 2, 10, 11, i64::MAX - 1, i64::MAX];

fn output_of(source: &str) -> String {
    let [plain, optimized] = [Optimization::None, Optimization::Full]
        .map(|level| run(&compile_auphics(source, &[], level), b"", Settings::default()));
    assert_eq!((&plain, &None), (&optimized, &plain.1));
    String::from_utf8(plain.0).unwrap()
}

fn boxed(value: i64) -> String {
    format!("(:<0<)[<0<, <{value}<]")
}

fn with_input(script: &str, n: i64) -> String {
    output_of(&format!("libcomin = {}; ||std||{script};", boxed(n)))
}

#[test]
fn putchar_writes_utf8() {
    let limits = [0x80, 0x800, 0xD800, 0xE000, 0x1_0000, 0x11_0000];
    for code in limits.into_iter().flat_map(|limit| [limit - 1, limit]).chain(EDGES) {
        let character = u32::try_from(code).ok().and_then(char::from_u32).unwrap_or('\u{fffd}');
        assert_eq!(with_input("putchar", code), character.to_string(), "{code}");
    }
}

#[test]
fn say_speaks_a_word_or_each_digit() {
    for n in EDGES.into_iter().chain([-10, 99, 100, 2026]) {
        let words: Vec<_> = match n.unsigned_abs() {
            small @ ..=10 => vec![small],
            large => large.to_string().bytes().map(|digit| u64::from(digit - b'0')).collect(),
        };
        let sounds = (n < 0).then_some(4).into_iter().chain(words.iter().map(|word| 47 + word));
        assert_eq!(
            with_input("say", n),
            sounds.map(|sound| format!("!{sound};")).collect::<String>()
        );
    }
}

#[test]
fn spell_names_letters_and_digits() {
    for code in (40..130).chain(EDGES).chain([i64::MIN + 70]) {
        let sound = match u8::try_from(code).map(|byte| byte.to_ascii_uppercase()) {
            Ok(letter @ b'A'..=b'Z') => letter - b'A' + 21,
            Ok(digit @ b'0'..=b'9') => digit - b'0' + 47,
            _ => 0,
        };
        assert_eq!(with_input("spell", code), format!("!{sound};"), "{code}");
    }
}

#[test]
fn less_compares_all_integers() {
    for (a, b) in EDGES.into_iter().flat_map(|a| EDGES.map(|b| (a, b))) {
        let source = format!("^PRINT ~[#{}#a, #{}#b].|~std|~less.r[<0<];", boxed(a), boxed(b));
        assert_eq!(output_of(&source), format!("{}\n", u8::from(a < b)), "{a} < {b}");
    }
}

#[test]
fn path_leads_to_each_leaf() {
    for (levels, i) in
        (0..=19).flat_map(|levels| [0, 5, 349_525, 524_287, 524_290].map(|i| (levels, i)))
    {
        let path = (0..levels).rev().fold(0, |path, bit| path * 10 + 1 + (i >> bit & 1));
        let source =
            format!("^PRINT ~[#{}#i, #{}#levels].|~std|~path.path[<0<];", boxed(i), boxed(levels));
        assert_eq!(output_of(&source), format!("{path}\n"));
    }
}

#[test]
fn pixel_reads_by_row_and_column() {
    for (row, column) in [(0, 0), (0, 63), (63, 0), (37, 22)] {
        let inputs = format!("#$$#picture, #{}#row, #{}#column", boxed(row), boxed(column));
        let grey = test_picture().0[row as usize][column as usize];
        assert_eq!(
            output_of(&format!("^PRINT ~[{inputs}].|~std|~pixel.grey[<0<];")),
            format!("{grey}\n")
        );
    }
}

#[test]
fn a_stack_gives_back_whole_trees_last_first() {
    let source = "
        s = ~[#:<0<#stack, #(:<1<)[<2<, <7<] >++ <3< >++ (:<0<)[<0<, <8<]#item].|~std|~push.stack;
        libcomistack = ~[#s#stack, #s[<0<, <9<]#item].|~std|~push.stack;
        ^PRINT libcomistack[<0<];
        ||std||pop; ^PRINT libcomoitem[<0<]; libcomistack = libcomostack;
        ||std||pop; ^PRINT libcomoitem[<2<]; ^PRINT (libcomoitem >++ <1<)[<0<];
        libcomistack = libcomostack;
        ||std||pop; ^PRINT libcomoitem[<0<]; ^PRINT libcomostack[<0<];";
    assert_eq!(output_of(source), "2\n9\n7\n8\n0\n0\n");
}

/// The expression that calls a script, with each input a tree.
fn call(script: &str, inputs: &[(&str, &str)], output: &str) -> String {
    let inputs: Vec<_> = inputs.iter().map(|(name, tree)| format!("#{tree}#{name}")).collect();
    format!("~[{}].|~std|~{script}.{output}", inputs.join(", "))
}

fn print_root(tree: &str) -> String {
    format!("^PRINT {tree}[<0<];")
}

/// Runs the statements as one program, and compares the numbers that it prints.
#[track_caller]
fn assert_prints(cases: impl IntoIterator<Item = (String, i64)>) {
    let (source, expected): (String, Vec<_>) = cases.into_iter().unzip();
    let printed = Vec::from_iter(output_of(&source).lines().map(|it| it.parse::<i64>().unwrap()));
    assert_eq!(printed, expected);
}

#[test]
fn scripts_of_two_numbers_are_right_at_the_edges() {
    let power = |a: i64, b: i64| match b {
        0..64 => a.wrapping_pow(b as u32),
        ..0 if a.unsigned_abs() != 1 => 0,
        _ => (0..64).rev().fold(1_i64, |power, bit| {
            power.wrapping_mul(power).wrapping_mul(if b >> bit & 1 == 1 { a } else { 1 })
        }),
    };
    let scripts: [(_, &dyn Fn(i64, i64) -> i64); _] = [
        ("equal", &|a, b| (a == b).into()),
        ("and", &|a, b| (a != 0 && b != 0).into()),
        ("or", &|a, b| (a != 0 || b != 0).into()),
        ("min", &i64::min),
        ("max", &i64::max),
        ("power", &power),
    ];
    for ((script, expected), a) in scripts.into_iter().flat_map(|it| EDGES.map(|a| (it, a))) {
        assert_prints(EDGES.map(|b| {
            (print_root(&call(script, &[("a", &boxed(a)), ("b", &boxed(b))], "r")), expected(a, b))
        }));
    }
}

#[test]
fn scripts_of_one_number_are_right_at_the_edges() {
    type Reference = fn(i64) -> i64;
    let scripts: [(_, Reference); _] =
        [("not", |n| (n == 0).into()), ("abs", i64::wrapping_abs), ("sqrt", |n| n.max(0).isqrt())];
    for (script, expected) in scripts {
        let numbers = EDGES.into_iter().chain([3, 4, 99, 100, (1 << 62) - 1, 1 << 62]);
        assert_prints(
            numbers.map(|n| (print_root(&call(script, &[("n", &boxed(n))], "r")), expected(n))),
        );
    }
}

#[test]
fn print_writes_decimal() {
    for n in EDGES.into_iter().chain([-10, 9, 99, 100]) {
        assert_eq!(with_input("print", n), n.to_string());
    }
}

#[test]
fn a_text_may_be_empty_or_fill_its_array() {
    for (text, printed) in [(":<1<", ""), ("(:<1<)[<1<, <79<][<2<, <75<]", "OK")] {
        let source = format!("libcomitext = {text}; libcomilevels = {}; ||std||write;", boxed(1));
        assert_eq!(output_of(&source), printed);
    }
}

#[test]
fn sort_orders_only_the_items_that_it_is_given() {
    let mut rng = fastrand::Rng::with_seed(1);
    for count in [0, 1, 2, 3, 6, 15, 16] {
        let mut items = [(); 16].map(|()| EDGES[rng.usize(..EDGES.len())]);
        let mut source = format!("libcomiarray = :<4<; libcomilevels = {};", boxed(4));
        for (i, n) in (0..).zip(items) {
            let set = call("set", &[("i", &boxed(i)), ("n", &boxed(n))], "array");
            source += &format!("libcomiarray = {set};");
        }
        source +=
            &format!("libcomiarray = {};", call("sort", &[("count", &boxed(count))], "array"));
        source.extend((0..16).map(|i| print_root(&call("get", &[("i", &boxed(i))], "n"))));
        items[..count as usize].sort_unstable();
        assert_eq!(output_of(&source), items.map(|n| format!("{n}\n")).concat());
    }
}

#[test]
fn a_queue_gives_back_its_items_in_order() {
    let (mut rng, mut model) = (fastrand::Rng::with_seed(1), VecDeque::new());
    let mut cases = vec![("libcomiqueue = :<0<; ^PRINT <0<;".to_owned(), 0)];
    for n in 1..60 {
        let statements = if rng.bool() {
            model.push_back(n);
            format!("libcomiitem = {}; ||std||enqueue;", boxed(n))
        } else {
            let front = model.pop_front().unwrap_or(0);
            cases.push(("||std||dequeue;".to_owned() + &print_root("libcomoitem"), front));
            String::new()
        };
        let count = statements + "libcomiqueue = libcomoqueue;" + &print_root("libcomiqueue");
        cases.push((count, model.len() as i64));
    }
    assert_prints(cases);
}

#[test]
fn a_map_keeps_the_latest_item_of_each_key() {
    let (mut rng, mut model) = (fastrand::Rng::with_seed(1), BTreeMap::new());
    let mut cases = vec![("libcomimap = :<0<; ^PRINT <0<;".to_owned(), 0)];
    for n in 1..40 {
        let key = EDGES[rng.usize(..EDGES.len())];
        let find = format!("libcomikey = {}; ||std||find;", boxed(key));
        cases.push((find + &print_root("libcomofound"), model.contains_key(&key).into()));
        cases.push((print_root("libcomoitem"), model.insert(key, n).unwrap_or(0)));
        let insert = format!("libcomimap = {};", call("insert", &[("item", &boxed(n))], "map"));
        cases.push((insert + &print_root("libcomimap"), model.len() as i64));
    }
    assert_prints(cases);
}
