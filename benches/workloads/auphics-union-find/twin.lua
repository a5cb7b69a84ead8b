-- The twin of main.auph.
local links, seed, joins = {}, 3, 0

local function find(point)
  if links[point] == 0 then return point end
  local root = find(links[point] - 1)
  links[point] = root + 1
  return root
end

for _ = 1, io.read("*n") do
  for point = 0, 65535 do links[point] = 0 end
  for _ = 1, 100000 do
    seed = seed * 16807 % 2147483647
    local first, second = find(seed % 65536), find(math.floor(seed / 32768))
    if first ~= second then
      links[first] = second + 1
      joins = joins + 1
    end
  end
end
print(joins)
