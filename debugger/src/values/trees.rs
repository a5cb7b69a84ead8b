//! Auphics's trees, by branch, by level and by parent.

use auph_vm::tree::{Levels, Node, Parent, TreeView};

use crate::places::Selector;

const NODES_IN_ROW: usize = 16;
/// The leaves of a shallower tree are easy to reach by their branches.
const MIN_LEVELS_FOR_LEAVES: u8 = 3;
const PARENTS: [Parent; 2] = [Parent::First, Parent::Second];

pub(super) fn node_text(tree: TreeView<'_>, node: Node) -> String {
    tree.get(node).expect("the tree reaches the node").to_string()
}

/// The root, and what else there is. A small tree is most often an array of its leaves.
pub(super) fn summary(tree: TreeView<'_>) -> String {
    let root = node_text(tree, Node::ROOT);
    let branches = match tree.levels() {
        Levels::NONE => None,
        levels if 1 << levels.count() > NODES_IN_ROW => Some(format!("{levels} below")),
        levels => Some(format!("{levels} below, the last {}", leaves_summary(tree))),
    };
    let parents = tree.has_parents().then(|| "with parents".to_owned());
    match branches.into_iter().chain(parents).collect::<Vec<_>>().join("; ") {
        rest if rest.is_empty() => root,
        rest => format!("{root} ({rest})"),
    }
}

/// The nodes that are `depth` levels under `top`, from the left.
fn row(tree: TreeView<'_>, top: Node, depth: u32) -> impl Iterator<Item = (Node, i64)> {
    let nodes = (top.number() << depth..(top.number() + 1) << depth).map_while(Node::new);
    nodes.map_while(move |node| Some((node, tree.get(node)?)))
}

/// A row from its first node that is not 0. `None` if they are all 0.
fn row_text(tree: TreeView<'_>, top: Node, depth: u32) -> Option<String> {
    let first = row(tree, top, depth).position(|(_, value)| value != 0)?;
    let skipped = if first < NODES_IN_ROW { 0 } else { first };
    let mut rest = row(tree, top, depth).skip(skipped).peekable();
    let start = rest.peek().filter(|_| skipped > 0).map(|(node, _)| node.path());
    let start = start.map(|path| format!("0 up to <{path}<, then"));
    let values: Vec<_> = rest.by_ref().take(NODES_IN_ROW).map(|(_, it)| it.to_string()).collect();
    let more = rest.next().map(|(node, _)| format!("… (more from <{}<)", node.path()));
    Some(start.into_iter().chain(values).chain(more).collect::<Vec<_>>().join(" "))
}

pub(super) fn leaves_summary(tree: TreeView<'_>) -> String {
    row_text(tree, Node::ROOT, tree.levels().count().into()).unwrap_or_else(|| "all 0".to_owned())
}

/// A line for each level under `top`, or for several that are all 0.
pub(super) fn rows(tree: TreeView<'_>, top: Node) -> Vec<String> {
    let above = top.number().ilog2();
    let levels = above + 1..=tree.levels().count().into();
    let texts: Vec<_> = levels.map(|level| (level, row_text(tree, top, level - above))).collect();
    let line = |run: &[(u32, Option<String>)]| match run {
        [(level, Some(text))] => format!("level {level}: {text}"),
        [(level, None)] => format!("level {level}: all 0"),
        _ => format!("levels {} to {}: all 0", run[0].0, run[run.len() - 1].0),
    };
    texts.chunk_by(|one, next| one.1.is_none() && next.1.is_none()).map(line).collect()
}

pub(super) fn parents(tree: TreeView<'_>) -> Vec<String> {
    let line = |which| format!("{which} parent: {}", summary(tree.parent(which)));
    if tree.has_parents() { PARENTS.map(line).to_vec() } else { Vec::new() }
}

pub(super) fn children(tree: TreeView<'_>, node: Node) -> Option<[Node; 2]> {
    let [left, right] = [0, 1].map(|side| Node::new(2 * node.number() + side));
    Some([left?, right?]).filter(|&[left, _]| tree.levels().reach(left))
}

pub(super) fn open_node(tree: TreeView<'_>, node: Node) -> Vec<(String, Selector)> {
    let sides = ["left", "right"].into_iter().zip(children(tree, node).into_iter().flatten());
    sides
        .map(|(side, child)| (format!("{side} <{}<", child.path()), Selector::Node(child)))
        .collect()
}

pub(super) fn open(tree: TreeView<'_>) -> Vec<(String, Selector)> {
    let mut parts = open_node(tree, Node::ROOT);
    if tree.levels().count() >= MIN_LEVELS_FOR_LEAVES {
        parts.push(("leaves".to_owned(), Selector::Leaves));
    }
    if tree.has_parents() {
        parts.extend(PARENTS.map(|which| (format!("{which} parent"), Selector::Parent(which))));
    }
    parts
}

/// The index must be that of a leaf.
pub(super) fn leaf(tree: TreeView<'_>, index: u64) -> Option<(String, Selector)> {
    let node = Node::new((1 << tree.levels().count()) + index as u32)?;
    Some((format!("[{index}]"), Selector::Node(node)))
}
