-- Counts the ways to place size queens, by backtracking.
local size = io.read("*n")
local columns, rising, falling = {}, {}, {}
for i = 0, 2 * size do columns[i], rising[i], falling[i] = 0, 0, 0 end
local function place(row)
  if row == size then return 1 end
  local ways = 0
  for column = 0, size - 1 do
    local up, down = row + column, row + size - column
    if columns[column] + rising[up] + falling[down] == 0 then
      columns[column], rising[up], falling[down] = 1, 1, 1
      ways = ways + place(row + 1)
      columns[column], rising[up], falling[down] = 0, 0, 0
    end
  end
  return ways
end
print(string.format("%d", place(0)))
