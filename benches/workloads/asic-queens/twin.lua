-- The twin of main.asic, for LuaJIT and Lua 5.4.
local n, count, columns = io.read("*n"), 0, {}
for k = 1, n do columns[k] = 2 ^ (k - 1) end

local function is_free(set, column) return set % (2 * column) - set % column == 0 end

local function search(row, taken, rising, falling)
  if row == n then
    count = count + 1
    return
  end
  for k = 1, n do
    local column = columns[k]
    if is_free(taken, column) and is_free(rising, column) and is_free(falling, column) then
      local both = falling + column
      search(row + 1, taken + column, 2 * (rising + column), (both - both % 2) / 2)
    end
  end
end

search(0, 0, 0, 0)
print(count)
