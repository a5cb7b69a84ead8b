-- Inserts size random keys in a persistent binary search tree.
local size = io.read("*n")
local function insert(tree, key)
  if not tree then return { key, false, false } end
  if key < tree[1] then return { tree[1], insert(tree[2], key), tree[3] } end
  return { tree[1], tree[2], insert(tree[3], key) }
end
local function depths(tree, depth)
  if not tree then return 0 end
  return depth + depths(tree[2], depth + 1) + depths(tree[3], depth + 1)
end
local tree, seed = false, 3
for _ = 1, size do
  seed = seed * 16807 % 2147483647
  tree = insert(tree, seed)
end
print(string.format("%d", depths(tree, 1)))
