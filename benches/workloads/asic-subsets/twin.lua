-- The twin of main.asic, for LuaJIT and Lua 5.4.
local n, rounds = io.read("*n", "*n")
local count = 0
for round = rounds, 1, -1 do
  local sums = { 0 }
  for k = 1, n do
    local size, weight = #sums, k * k + round
    for j = 1, size do sums[size + j] = sums[j] + weight end
  end
  for j = 1, #sums do
    if sums[j] % 7 == 0 then count = count + 1 end
  end
end
print(count)
