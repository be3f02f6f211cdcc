//! A map from keys to values in a [`Table`], so that finding a meter or a value stays quick among many.
//!
//! It is an AA tree: a binary search tree that two rotations keep balanced. No choice of keys can
//! make it deeper than twice the logarithm of their number, and keys are compared whole.
//!
//! ```text
//! node (left, right, level) | key, in as many words as it needs | value
//! ```

use core::{cmp::Ordering, marker::PhantomData, slice};

use super::table::{Ref, Stored, Table, stored};
use crate::ErrorKind;

pub(super) struct Map<V> {
    root: Option<Ref<Node>>,
    values: PhantomData<V>,
}

stored! {
    #[derive(Clone, Copy)]
    struct Node {
        left: Option<Ref<Node>>,
        right: Option<Ref<Node>>,
        /// 1 for a leaf. A left child is one level lower, and a right child on the same or one lower.
        level: u32,
    }
}

impl<V: Stored> Map<V> {
    pub(super) const EMPTY: Self = Self { root: None, values: PhantomData };

    /// The value for `key`, which is `new` if the map had none. `key` is the words of a
    /// [`Key`](crate::key::Key), so it starts with its length.
    pub(super) fn get_or_insert(
        &mut self,
        key: &[[u8; 4]],
        new: V,
        table: &mut Table<'_>,
    ) -> Result<Ref<V>, ErrorKind> {
        if let Some(node) = find(self.root, key, table)? {
            return Ok(key_of(node).behind(key.len() as u32));
        }
        let node = table.push(Node { left: None, right: None, level: 1 })?;
        for word in words_of(key) {
            table.push(word)?;
        }
        let value = table.push(new)?;
        self.root = Some(insert(self.root, node, key, table)?);
        Ok(value)
    }
}

impl<V> Stored for Map<V> {
    const LEN: u32 = <Option<Ref<Node>>>::LEN;

    fn load(words: &mut slice::Iter<'_, u32>) -> Option<Self> {
        Some(Self { root: Stored::load(words)?, values: PhantomData })
    }

    fn store(self, words: &mut slice::IterMut<'_, u32>) -> Option<()> {
        self.root.store(words)
    }
}

/// The first word of a node's key.
const fn key_of(node: Ref<Node>) -> Ref<u32> {
    node.behind(1)
}

fn words_of(key: &[[u8; 4]]) -> impl Iterator<Item = u32> {
    key.iter().copied().map(u32::from_le_bytes)
}

/// Keys of different lengths differ in their first word, so this never reads beyond the node's key.
fn compare(key: &[[u8; 4]], node: Ref<Node>, table: &Table<'_>) -> Result<Ordering, ErrorKind> {
    for (place, word) in (0..).zip(words_of(key)) {
        let order = word.cmp(&table.get(key_of(node).behind(place))?);
        if order.is_ne() {
            return Ok(order);
        }
    }
    Ok(Ordering::Equal)
}

fn find(
    mut tree: Option<Ref<Node>>,
    key: &[[u8; 4]],
    table: &Table<'_>,
) -> Result<Option<Ref<Node>>, ErrorKind> {
    while let Some(node) = tree {
        tree = match compare(key, node, table)? {
            Ordering::Less => table.get(node)?.left,
            Ordering::Greater => table.get(node)?.right,
            Ordering::Equal => break,
        };
    }
    Ok(tree)
}

/// Adds `new`, whose key the tree lacks, and gives the tree's new root.
fn insert(
    tree: Option<Ref<Node>>,
    new: Ref<Node>,
    key: &[[u8; 4]],
    table: &mut Table<'_>,
) -> Result<Ref<Node>, ErrorKind> {
    let Some(root) = tree else { return Ok(new) };
    let mut node = table.get(root)?;
    let child = if compare(key, root, table)?.is_lt() { &mut node.left } else { &mut node.right };
    *child = Some(insert(*child, new, key, table)?);
    table.set(root, node)?;
    split(skew(root, table)?, table)
}

/// Rotates right where the left child has reached its parent's level.
fn skew(root: Ref<Node>, table: &mut Table<'_>) -> Result<Ref<Node>, ErrorKind> {
    let node = table.get(root)?;
    let Some(left) = node.left else { return Ok(root) };
    let child = table.get(left)?;
    if child.level != node.level {
        return Ok(root);
    }
    table.set(root, Node { left: child.right, ..node })?;
    table.set(left, Node { right: Some(root), ..child })?;
    Ok(left)
}

/// Rotates left where three nodes in a row are on one level, and lifts the middle one.
fn split(root: Ref<Node>, table: &mut Table<'_>) -> Result<Ref<Node>, ErrorKind> {
    let node = table.get(root)?;
    let Some(right) = node.right else { return Ok(root) };
    let child = table.get(right)?;
    let Some(grandchild) = child.right else { return Ok(root) };
    if table.get(grandchild)?.level != node.level {
        return Ok(root);
    }
    table.set(root, Node { right: child.left, ..node })?;
    table.set(right, Node { left: Some(root), level: child.level + 1, ..child })?;
    Ok(right)
}

#[cfg(test)]
mod tests {
    use super::{super::table::Words, *};

    fn depth(tree: Option<Ref<Node>>, table: &Table<'_>) -> u32 {
        let Some(node) = tree.map(|node| table.get(node).unwrap()) else { return 0 };
        1 + depth(node.left, table).max(depth(node.right, table))
    }

    #[test]
    fn keys_in_any_order_are_found_in_a_shallow_tree() {
        for step in [1, 1022, 337] {
            let mut words = [0; 6 * 1023];
            let mut table = Table::new(Words::Fixed(&mut words));
            let mut map = Map::EMPTY;
            for round in 0..2 {
                for number in (0..1023u32).map(|count| count * step % 1023) {
                    let key = [[4, 7, 7, (number >> 8) as u8], [number as u8, 0, 0, 0]];
                    let value = map.get_or_insert(&key, number + round, &mut table).unwrap();
                    assert_eq!(table.get(value), Ok(number));
                }
            }
            assert!(depth(map.root, &table) <= 20);
        }
    }
}
