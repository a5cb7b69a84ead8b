-- The edit distance between two random strings of size letters.
local size = io.read("*n")
local first, second, above, row, seed = {}, {}, { [0] = 0 }, {}, 11
for i = 1, size do
  seed = seed * 16807 % 2147483647
  first[i] = seed % 4
  seed = seed * 16807 % 2147483647
  second[i] = seed % 4
  above[i] = i
end
for i = 1, size do
  local letter = first[i]
  row[0] = i
  for j = 1, size do
    local best = above[j - 1]
    if letter ~= second[j] then best = best + 1 end
    row[j] = math.min(best, above[j] + 1, row[j - 1] + 1)
  end
  above, row = row, above
end
print(string.format("%d", above[size]))
