//! Reads a tree's parents, and allocates new ones inline, as [`crate::tree`] does.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use crate::bytecode::Register;
use crate::machine::Machine;
use crate::tree::layout::{
    FLOOR_OFFSET, LENGTH_OFFSET, ONE_PARENT, ObjectShape, ROOM_OFFSET, TWO_PARENTS, WORDS_OFFSET,
};
use crate::tree::{Field, Parent, ParentUse};

/// An object's worth of zeros, which stands in for null or unstored parents.
static NO_PARENTS: [u64; 8] = [0; 8];

impl Translator<'_> {
    pub(super) fn check_key(&mut self, key: Register, usage: ParentUse) {
        let (key, keys) = (self.get(key), usage.keys());
        let is_allowed = self.is_between(key, *keys.start(), *keys.end());
        self.require(is_allowed);
    }

    pub(super) fn field(&mut self, of: Register, field: Field) -> Value {
        let mut object = self.parents_object(of);
        if field.index() >= ONE_PARENT.length.into() {
            let (has_second, zeros) = (self.has_second_parent(object), self.no_parents());
            object = self.select(has_second, object, zeros);
        }
        self.load_parent_field(object, field)
    }

    /// The operands are the parents, and then the new one's root, branches and parents.
    pub(super) fn adopt(&mut self, which: Parent, operands: [Register; 4]) -> Value {
        let room = self.load_field(I64, offset_of!(Machine, trees) + ROOM_OFFSET);
        let has_room = self.compare(room, IntCC::SignedGreaterThan, 0);
        self.require(has_room);

        let [of, new @ ..] = operands;
        let (old, [root, branches, parents]) =
            (self.parents_object(of), new.map(|it| self.get(it)));
        let new = [root, self.shared(branches), parents];
        let create = |this: &mut Self, shape: ObjectShape| {
            let object = this.allocate(shape, room);
            for (field, value) in Field::all(which).into_iter().zip(new) {
                this.store(value, object, field_offset(field));
            }
            for field in Field::all(which.other()).into_iter().filter(|_| shape == TWO_PARENTS) {
                let value = this.load_parent_field(old, field);
                this.store(value, object, field_offset(field));
            }
            object
        };
        if which == Parent::Second {
            return create(self, TWO_PARENTS);
        }
        let is_alone = self.has_second_parent(old).is(false);
        self.if_else(is_alone, |this| create(this, ONE_PARENT), |this| create(this, TWO_PARENTS))
    }

    /// An object with only its header filled in. The nursery must have some `room`.
    fn allocate(&mut self, shape: ObjectShape, room: Value) -> Value {
        let room = self.add_in_place(room, -(shape.layout().size() as i64));
        self.store_field(room, offset_of!(Machine, trees) + ROOM_OFFSET);
        let floor = self.load_field(I64, offset_of!(Machine, trees) + FLOOR_OFFSET);
        let (object, header) =
            (self.builder.ins().iadd(floor, room), self.word(shape.young_header() as i64));
        self.store(header, object, 0);
        object
    }

    fn no_parents(&mut self) -> Value {
        self.address(NO_PARENTS.as_ptr().expose_provenance())
    }

    /// A reference to parents is never owned, so it is an address.
    fn parents_object(&mut self, of: Register) -> Value {
        let reference = self.get(of);
        let (is_null, zeros) = (self.is_zero(reference), self.no_parents());
        self.select(is_null, zeros, reference)
    }

    fn has_second_parent(&mut self, object: Value) -> Condition {
        let length = self.load(I8, object, LENGTH_OFFSET);
        self.compare(length, IntCC::Equal, TWO_PARENTS.length.into())
    }

    fn load_parent_field(&mut self, object: Value, field: Field) -> Value {
        self.load(I64, object, field_offset(field))
    }
}

fn field_offset(field: Field) -> usize {
    WORDS_OFFSET + field.index() * size_of::<u64>()
}
