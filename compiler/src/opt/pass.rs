//! The list of passes.

use std::fmt;

macro_rules! passes {
    ($($variant:ident $name:literal,)*) => {
        /// An optimiser pass. Its name is that of its file, and `auph disasm --after` takes it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Pass {
            $($variant,)*
        }

        impl Pass {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|pass| pass.name() == name)
            }
        }
    };
}

passes! {
    // In both pipelines. Each has its own constant propagation.
    Inlining "inlining",
    CfgSimplification "cfg_simplification",
    ConstantPropagation "constant_propagation",
    LoopRotation "loop_rotation",

    // In the tape pipeline.
    DashSpecialization "dash_specialization",
    LoopIdioms "loop_idioms",
    IterationSkipping "iteration_skipping",
    TailDuplication "tail_duplication",
    OffsetFolding "offset_folding",
    Peephole "peephole",
    CellArithmetic "cell_arithmetic",
    BranchChains "branch_chains",
    BlockLayout "block_layout",

    // In the value pipeline.
    GlobalPromotion "global_promotion",
    IntoSsa "into_ssa",
    ComparisonIdioms "comparison_idioms",
    DeadCodeElimination "dead_code_elimination",
    DeadStoreElimination "dead_store_elimination",
    ScalarReplacement "scalar_replacement",
    ValueNumbering "value_numbering",
    FloorDivision "floor_division",
    AggressiveDeadStoreElimination "aggressive_dead_store_elimination",
    AllocationElimination "allocation_elimination",
    LoopInvariantCodeMotion "loop_invariant_code_motion",
    Reassociation "reassociation",
    ConditionSimplification "condition_simplification",
    PredictiveCommoning "predictive_commoning",
    PathRematerialization "path_rematerialization",
    IfConversion "if_conversion",
    MoveInference "move_inference",
    OutOfSsa "out_of_ssa",
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
