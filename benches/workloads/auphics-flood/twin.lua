-- Searches a random maze of 256 by 256 cells breadth first, from size starts.
local size = io.read("*n")
local steps, walls, seed = { 1, 256, 65535, 65280 }, {}, 5
for i = 0, 65535 do
  seed = seed * 16807 % 2147483647
  walls[i] = seed % 4 == 3 and 1 or 0
end
local sum, queue, seen = 0, {}, {}
for _ = 1, size do
  seed = seed * 16807 % 2147483647
  for i = 0, 65535 do seen[i] = 0 end
  seen[seed % 65536], queue[0] = 1, seed % 65536
  local head, tail = 0, 1
  while head < tail do
    local cell = queue[head]
    local distance = seen[cell]
    head, sum = head + 1, sum + distance
    for side = 1, 4 do
      local next = (cell + steps[side]) % 65536
      if walls[next] + seen[next] == 0 then
        seen[next], queue[tail], tail = distance + 1, next, tail + 1
      end
    end
  end
end
print(string.format("%.0f", sum))
