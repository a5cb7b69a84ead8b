//! The time from a change of one character to its diagnostics, and of the requests that an editor
//! sends as the user types, in files of 5,000 lines. It includes the protocol and the pipes.

#[path = "../tests/server/support/client.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod client;

use criterion::{Criterion, criterion_group, criterion_main};
use serde_json::json;

use self::client::Client;

const LINES: usize = 5_000;

/// Repeats a piece of a program, which is given its number.
fn program(piece: impl Fn(usize) -> String) -> String {
    let pieces: Vec<_> = (0..LINES / piece(0).lines().count()).map(piece).collect();
    pieces.concat()
}

fn auphics(number: usize) -> String {
    let letter = |digit: char| char::from(digit as u8 - b'0' + b'b');
    let name: String = number.to_string().chars().map(letter).collect();
    format!(
        "{name} = (:<3<)[<0<, <{number}<];\n\
         @{name}[<0<] / <7<;\n  \
           {name} = {name}[<121<, ({name}[<0<] + <1<) * <3< % <1000<];\n  \
           ^PRINT ~[#{name}#a, #:<0<#b].|~std|~less.r[<0<]; NOTE compares them;\n\
         _<0<;\n"
    )
}

fn asic(number: usize) -> String {
    format!(
        "step{number}(#a #b) = ? #a % 10 ≠ 0 {{ // not a multiple of five\n  \
           total{number} = (total{number} + (#a * 1̄2̄3)) - (#b ÷ 2)\n\
         }}\n\
         total{number} = (1, 2, 3)\n\
         print step{number}(total{number} + 1 (|42|))\n"
    )
}

fn upl(number: usize) -> String {
    let calls = format!("  [<:{number:03}n][(:001s][<:002][<:003e][<:004w] [ five calls ]\n");
    format!("[{number:03}:i(0)\n{}]\n", calls.repeat(3))
}

fn brainfuck(_: usize) -> String {
    "++++++++[>++++[>++>+++>+++>+<<<<-]>+>+>->>+[<]<-]>>.>---. a comment\n".to_owned()
}

fn latency(criterion: &mut Criterion) {
    let programs = [
        ("auphics", program(auphics)),
        ("asic", program(asic)),
        ("upl", program(upl)),
        ("brainfuck", program(brainfuck)),
    ];
    for (language, text) in programs {
        let mut client = Client::start(Vec::new());
        client.request("initialize", json!({})).unwrap();
        let document =
            json!({ "uri": "untitled:1", "languageId": language, "version": 1, "text": text });
        client.notify("textDocument/didOpen", json!({ "textDocument": document }));
        assert_eq!(client.receive()["params"]["diagnostics"], json!([]));

        let mut group = criterion.benchmark_group(language);
        group.sample_size(20);
        let position = |character| json!({ "line": LINES / 2, "character": character });
        let document = json!({ "uri": "untitled:1", "version": 2 });
        // Typing a stray bracket and deleting it, in turn.
        let mut edits = [(0, "]"), (1, "")].into_iter().cycle();
        group.bench_function("diagnostics", |bencher| {
            bencher.iter(|| {
                let (length, typed) = edits.next().unwrap();
                let change = json!({ "range": { "start": position(0), "end": position(length) }, "text": typed });
                client.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
                let published = client.receive();
                assert_eq!(published["params"]["diagnostics"] == json!([]), typed.is_empty());
            });
        });
        for request in ["completion", "hover", "semanticTokens/full"] {
            let params = json!({ "textDocument": document, "position": position(2) });
            group.bench_function(request, |bencher| {
                bencher.iter(|| {
                    client.request(&format!("textDocument/{request}"), params.clone()).unwrap()
                });
            });
        }
        group.finish();
    }
}

criterion_group!(benches, latency);
criterion_main!(benches);
