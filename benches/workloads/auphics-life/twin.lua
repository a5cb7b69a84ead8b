-- Runs the Game of Life for size generations, on a random board of 126 by 126 cells inside a dead border.
local size = io.read("*n")
local board, next, seed = {}, {}, 13
for i = 0, 16383 do board[i], next[i] = 0, 0 end
local function get(cells, x, y) return cells[y * 128 + x] end
local function set(cells, x, y, cell) cells[y * 128 + x] = cell end
local function three(cells, x, y) return get(cells, x - 1, y) + get(cells, x, y) + get(cells, x + 1, y) end
for y = 1, 126 do
  for x = 1, 126 do
    seed = seed * 16807 % 2147483647
    set(board, x, y, seed % 2)
  end
end
local sum = 0
for _ = 1, size do
  for y = 1, 126 do
    for x = 1, 126 do
      local score = 2 * (three(board, x, y - 1) + three(board, x, y) + three(board, x, y + 1)) - get(board, x, y)
      local cell = score >= 5 and score <= 7 and 1 or 0
      set(next, x, y, cell)
      sum = sum + cell
    end
  end
  board, next = next, board
end
print(string.format("%d", sum))
