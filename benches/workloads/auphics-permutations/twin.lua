-- The twin of main.auph.
local deck, pile, seed, flips = {}, {}, 9, 0
for i = 0, 11 do deck[i] = i end
for _ = 1, io.read("*n") do
  seed = seed * 16807 % 2147483647
  local first, second = seed % 12, math.floor(seed / 12) % 12
  deck[first], deck[second] = deck[second], deck[first]
  for i = 0, 11 do pile[i] = deck[i] end
  while pile[0] ~= 0 do
    local low, high = 0, pile[0]
    repeat
      pile[low], pile[high] = pile[high], pile[low]
      low, high = low + 1, high - 1
    until low >= high
    flips = flips + 1
  end
end
print(flips)
