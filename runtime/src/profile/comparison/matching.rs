//! Pairs the lines of two profiles. An edit renumbers the lines after it, so their text comes first.

use std::collections::{BTreeSet, HashMap, VecDeque};

use super::Line;

/// Every line is in one pair. One that was added or removed is alone in it.
pub(super) fn match_lines<'a>(
    old: &'a [Line],
    new: &'a [Line],
) -> Vec<(Option<&'a Line>, Option<&'a Line>)> {
    let renamed = renamed_file(old, new);
    let file_now = |line: &'a Line| match renamed {
        Some((from, to)) if line.file == from => to,
        _ => line.file.as_str(),
    };
    let mut by_text = HashMap::<_, VecDeque<usize>>::new();
    let mut by_number = HashMap::new();
    for (index, line) in old.iter().enumerate() {
        by_number.insert((file_now(line), line.line), index);
        if !line.text.is_empty() {
            by_text.entry((file_now(line), line.text.as_str())).or_default().push_back(index);
        }
    }
    let same_text = |line: &'a Line| by_text.get_mut(&(&*line.file, &*line.text))?.pop_front();
    let mut partners: Vec<_> = new.iter().map(same_text).collect();
    let mut is_paired = vec![false; old.len()];
    partners.iter().flatten().for_each(|&index| is_paired[index] = true);

    // An edited line has moved as far as the unchanged line before it.
    let mut anchor: Option<(&Line, &Line)> = None;
    for (line, partner) in new.iter().zip(&mut partners) {
        if let Some(index) = *partner {
            anchor = Some((&old[index], line));
            continue;
        }
        let number = match anchor.filter(|(_, now)| now.file == line.file) {
            Some((before, now)) => before.line.saturating_add(line.line - now.line),
            None => line.line,
        };
        *partner = by_number.get(&(&*line.file, number)).copied().filter(|&it| !is_paired[it]);
        partner.iter().for_each(|&index| is_paired[index] = true);
    }

    let kept = new.iter().zip(partners).map(|(line, it)| (it.map(|it| &old[it]), Some(line)));
    let removed = old.iter().zip(is_paired).filter(|&(_, is_paired)| !is_paired);
    kept.chain(removed.map(|(line, _)| (Some(line), None))).collect()
}

/// The old and the new name, if exactly one file has gone and one has come.
fn renamed_file<'a>(old: &'a [Line], new: &'a [Line]) -> Option<(&'a str, &'a str)> {
    let [old, new] = [old, new]
        .map(|lines| lines.iter().map(|line| line.file.as_str()).collect::<BTreeSet<_>>());
    match (&Vec::from_iter(&old - &new)[..], &Vec::from_iter(&new - &old)[..]) {
        (&[from], &[to]) => Some((from, to)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(file: &str, texts: &[&str]) -> Vec<Line> {
        let line = |(text, line): (&&str, usize)| Line {
            file: file.to_owned(),
            line,
            text: (*text).to_owned(),
            count: 0,
            seconds: 0.0,
        };
        texts.iter().zip(1..).map(line).collect()
    }

    /// As line numbers, with 0 for none.
    fn pairs(old: &[Line], new: &[Line]) -> Vec<(usize, usize)> {
        let number = |line: Option<&Line>| line.map_or(0, |line| line.line);
        match_lines(old, new).into_iter().map(|(old, new)| (number(old), number(new))).collect()
    }

    #[test]
    fn lines_are_followed_through_insertions_edits_and_a_new_file_name() {
        let old = lines("slow.asic", &["a", "b", "x", "x", "c"]);
        let new = lines("fast.asic", &["new", "a", "b edited", "x", "x"]);
        assert_eq!(pairs(&old, &new), [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0)]);
    }

    #[test]
    fn lines_without_text_are_paired_by_number() {
        assert_eq!(pairs(&lines("a", &["", ""]), &lines("a", &["x", "y"])), [(1, 1), (2, 2)]);
    }
}
