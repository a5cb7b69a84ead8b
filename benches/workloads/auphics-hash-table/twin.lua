-- Counts size random words in a hash table with linear probing.
local size = io.read("*n")
local keys, counts = {}, {}
for i = 0, 131071 do keys[i], counts[i] = 0, 0 end
local function find(key)
  local slot = key * 40503 % 1000003 % 131072
  while keys[slot] ~= 0 and keys[slot] ~= key do slot = (slot + 1) % 131072 end
  return slot
end
local seed, different, squares = 9, 0, 0
for _ = 1, size do
  seed = seed * 16807 % 2147483647
  local word = seed % 70000 * (seed % 70000) + 1
  local at = find(word)
  local count = counts[at]
  if count == 0 then keys[at], different = word, different + 1 end
  counts[at], squares = count + 1, squares + 2 * count + 1
end
print(string.format("%d\n%.0f", different, squares))
