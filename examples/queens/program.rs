//! N-queens, row by row, as a comprehension.

use flowfuse::flow;

/// The squares of the next row that the queens so far attack, one bit a column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Board {
    columns: u32,
    rising: u32,
    falling: u32,
}

impl Board {
    pub fn is_safe(self, column: usize) -> bool {
        (self.columns | self.rising | self.falling) >> column & 1 == 0
    }

    pub fn place(self, column: usize) -> Self {
        let queen = 1 << column;
        Self {
            columns: self.columns | queen,
            rising: (self.rising | queen) << 1,
            falling: (self.falling | queen) >> 1,
        }
    }
}

/// One board for each solution.
#[inline(never)]
pub fn queens_flow(size: usize) -> Vec<Board> {
    (0..size).fold(vec![Board::default()], |boards, _| {
        flow! {
            each![
                board.place(column);
                board in series(&boards),
                column in series(0..size),
                if board.is_safe(column)
            ]
            .collect()
        }
    })
}

#[inline(never)]
pub fn queens_iterators(size: usize) -> Vec<Board> {
    let children = |board: Board| {
        (0..size).filter(move |&column| board.is_safe(column)).map(move |column| board.place(column))
    };
    (0..size).fold(vec![Board::default()], |boards, _| boards.into_iter().flat_map(children).collect())
}
