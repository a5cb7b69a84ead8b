//! The rules that a crate's import graph must obey. Each returns its violations as messages.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Edge, edges};
use super::modules::Modules;

/// The edges among the children of one module, by the names of the two children.
type SiblingGraph<'a> = BTreeMap<(&'a str, &'a str), Vec<&'a Edge>>;

/// Finds the groups of sibling modules that import each other, directly or not.
///
/// A folder counts as one module, with everything in it. A parent and its children may import
/// each other.
pub(super) fn cycles(modules: &Modules) -> Vec<String> {
    let edges = edges(modules);
    let mut violations = Vec::new();
    for parent in modules.keys() {
        let graph = sibling_graph(parent, &edges);
        let on_cycles = graph.keys().filter(|(from, to)| reachable(&graph, to).contains(from));
        let components: BTreeSet<_> = on_cycles.map(|(from, _)| component(&graph, from)).collect();
        for members in components {
            let inside =
                graph.iter().filter(|((a, b), _)| members.contains(a) && members.contains(b));
            let names = Vec::from_iter(members.iter().copied()).join(", ");
            let heading = format!("import cycle under {} among {names}", modules[parent].file);
            violations.push(message(heading, inside.flat_map(|(_, edges)| edges)));
        }
    }
    violations
}

/// Checks that every top-level module is in one of `layers`, which are given lowest first, and
/// imports only from lower layers.
pub(super) fn layering(modules: &Modules, layers: &[&[&str]]) -> Vec<String> {
    let layer_of = |name: &str| layers.iter().position(|layer| layer.contains(&name));
    let mut violations = Vec::new();
    for (path, module) in modules {
        if matches!(path.as_slice(), [name] if layer_of(name).is_none()) {
            violations.push(format!("{} is in no layer", module.file));
        }
    }
    for ((from, to), edges) in sibling_graph(&[], &edges(modules)) {
        if layer_of(from).zip(layer_of(to)).is_some_and(|(from, to)| from <= to) {
            violations.push(message(format!("{from} imports {to}, which is not below it"), &edges));
        }
    }
    violations
}

fn sibling_graph<'a>(parent: &[String], edges: &'a BTreeSet<Edge>) -> SiblingGraph<'a> {
    let mut graph = SiblingGraph::new();
    for edge in edges {
        if let Some([from, ..]) = edge.from.strip_prefix(parent)
            && let Some([to, ..]) = edge.to.strip_prefix(parent)
            && from != to
        {
            graph.entry((from, to)).or_default().push(edge);
        }
    }
    graph
}

/// The strongly connected component that `node` is in.
fn component<'a>(graph: &SiblingGraph<'a>, node: &'a str) -> BTreeSet<&'a str> {
    let mut members = reachable(graph, node);
    members.retain(|member| reachable(graph, member).contains(node));
    members
}

fn reachable<'a>(graph: &SiblingGraph<'a>, start: &'a str) -> BTreeSet<&'a str> {
    let mut seen = BTreeSet::new();
    let mut worklist = vec![start];
    while let Some(node) = worklist.pop() {
        if seen.insert(node) {
            worklist.extend(graph.keys().filter(|(from, _)| *from == node).map(|(_, to)| *to));
        }
    }
    seen
}

fn message<'a>(heading: String, edges: impl IntoIterator<Item = &'a &'a Edge>) -> String {
    edges.into_iter().fold(heading + ":", |text, edge| format!("{text}\n    {edge}"))
}
