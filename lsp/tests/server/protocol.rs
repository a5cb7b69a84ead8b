//! The life cycle, and messages that are wrong.

use auph_lsp::Ending;
use serde_json::{Value, json};

use crate::support::{Client, Editor};

const PARSE_ERROR: i32 = -32700;
const INVALID_REQUEST: i32 = -32600;
const METHOD_NOT_FOUND: i32 = -32601;
const INVALID_PARAMS: i32 = -32602;
const NOT_INITIALIZED: i32 = -32002;

fn initialized() -> Client {
    let mut client = Client::start(Vec::new());
    client.request("initialize", json!({ "capabilities": {} })).unwrap();
    client
}

fn assert_is_alive(client: &mut Client) {
    assert_eq!(client.request("workspace/symbol", json!({ "query": "" })), Ok(json!([])));
}

#[test]
fn requests_are_served_only_between_initialize_and_shutdown() {
    let mut client = Client::start(Vec::new());
    assert_eq!(client.request("shutdown", Value::Null).unwrap_err()["code"], NOT_INITIALIZED);
    let result = client.request("initialize", json!({ "capabilities": {} })).unwrap();
    assert_eq!(result["serverInfo"]["name"], "auph");
    serde_json::from_value::<lsp_types::InitializeResult>(result).unwrap();
    assert_eq!(client.request("initialize", json!({})).unwrap_err()["code"], INVALID_REQUEST);
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(client.request("workspace/symbol", json!({})).unwrap_err()["code"], INVALID_REQUEST);
    client.notify("exit", Value::Null);
    assert_eq!(client.finish(), Ending::Orderly);
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    let mut client = initialized();
    client.notify("exit", Value::Null);
    assert_eq!(client.finish(), Ending::WithoutShutdown);
}

#[test]
fn the_server_ends_with_its_input_even_inside_a_message() {
    let mut client = initialized();
    client.send_bytes(b"Content-Length: 18446744073709551615\r\n\r\n{");
    assert_eq!(client.finish(), Ending::Orderly);
}

#[test]
fn a_malformed_message_gets_an_error_and_the_next_is_served() {
    let deep = "[".repeat(20_000);
    let cases: [(&[u8], i32, Value); 8] = [
        (b"{", PARSE_ERROR, Value::Null),
        (b"", PARSE_ERROR, Value::Null),
        (b"\"\xff\"", PARSE_ERROR, Value::Null),
        (deep.as_bytes(), PARSE_ERROR, Value::Null),
        (b"[1]", INVALID_REQUEST, Value::Null),
        (br#"{"id": 7}"#, INVALID_REQUEST, json!(7)),
        (br#"{"id": "a", "method": 5}"#, INVALID_REQUEST, json!("a")),
        (br#"{"id": 1.5, "method": "shutdown"}"#, INVALID_REQUEST, json!(1.5)),
    ];
    let mut client = initialized();
    for (body, code, id) in cases {
        client.send_body(body);
        let reply = client.receive();
        assert_eq!((&reply["error"]["code"], reply.get("id")), (&json!(code), Some(&id)));
        assert_is_alive(&mut client);
    }
}

#[test]
fn the_server_finds_the_next_message_after_a_wrong_header() {
    let mut client = initialized();
    for header in ["Content-Length: many", "Content-Length: 2", "Hello"] {
        client.send_bytes(format!("{header}\r\n\r\n{{\"method\": \"x\"}}").as_bytes());
        assert_eq!(client.receive()["error"]["code"], PARSE_ERROR);
        assert_is_alive(&mut client);
    }
}

#[test]
fn a_wrong_request_gets_an_error_that_names_the_cause() {
    let mut editor = Editor::with_file("a.asic", "x = 1");
    assert_eq!(editor.try_ask("nothing", json!({})).unwrap_err()["code"], METHOD_NOT_FOUND);
    for (params, cause) in [
        (json!({ "position": { "line": -1, "character": 0 } }), "-1"),
        (json!({ "position": { "line": 0 } }), "character"),
        (json!({ "textDocument": { "uri": "file:///closed.asic" } }), "closed.asic is not open"),
    ] {
        let error = editor.try_ask("hover", params).unwrap_err();
        assert_eq!(error["code"], INVALID_PARAMS);
        assert!(error["message"].as_str().unwrap().contains(cause), "{error}");
    }
}

#[test]
fn a_wrong_notification_is_logged_and_an_unknown_one_is_ignored() {
    let mut client = initialized();
    client.notify("$/cancelRequest", json!({ "id": 1 }));
    client.notify("textDocument/didOpen", json!({ "textDocument": 5 }));
    assert_is_alive(&mut client);
    let methods: Vec<_> = client.received.iter().map(|message| &message["method"]).collect();
    assert_eq!(methods, ["window/logMessage"]);
}

#[test]
fn a_uri_with_unescaped_characters_names_the_same_file() {
    let mut editor = Editor::with_file("[é] {^}/a.asic", "x = 9");
    assert!(editor.uri("[é] {^}").ends_with("/[%c3%a9]%20{^}"));
    assert_eq!(editor.messages("[é] {^}/a.asic").len(), 1);
    let bare = editor.uri("[é] {^}/a.asic").replace("%c3%a9", "é").replace("%20", " ");
    let hover = editor.try_ask("hover", json!({ "textDocument": { "uri": bare } })).unwrap();
    assert_eq!(editor.marked(&[hover]), ["«x» = 9"]);
}

#[test]
fn a_position_past_the_end_means_the_end() {
    let mut editor = Editor::with_file("a.asic", "x = 12");
    let position = json!({ "line": u32::MAX, "character": u32::MAX });
    let hover = editor.try_ask("hover", json!({ "position": position })).unwrap();
    assert_eq!(editor.marked(&[hover]), ["x = «12»"]);
}

#[test]
fn a_document_in_another_language_gets_empty_answers() {
    let mut editor = Editor::with_file("notes.md", "x = ‸9");
    assert_eq!(editor.ask("hover"), Value::Null);
    assert_eq!(editor.ask("semanticTokens/full"), Value::Null);
    assert!(editor.client.received.is_empty());
}

#[test]
fn a_client_that_can_watch_files_is_asked_to() {
    let capabilities =
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut editor = Editor::with_capabilities(&[("a.b", "")], capabilities);
    let request = editor.client.receive();
    assert_eq!(request["params"]["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
    editor.client.send_body(json!({ "id": request["id"], "result": null }).to_string().as_bytes());
    assert_eq!(editor.ask_list("documentSymbol").len(), 0);
    assert!(editor.client.received.iter().all(|message| message.get("error").is_none()));
}
