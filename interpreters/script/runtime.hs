-- Translated from SCRIPT. The program comes first, and then the values and operators that it is made of.
{-# OPTIONS_GHC -w #-}
module Main (main) where

import System.IO (IOMode (WriteMode), hClose, hPutStr, hSetBinaryMode, openBinaryFile, stdout)
import System.IO.Unsafe (unsafePerformIO)

-- PROGRAM
-- Values. A tuple holds its size and the name of its domain, if it has one.

data Value
  = N Integer
  | Q String
  | T Bool
  | Undefined
  | List Cells
  | Tuple Int (Maybe String) [Value]
  | Node Value Value
  | Function (Value -> Value)

-- The rest of a list is not looked at until it is needed, so it may turn out to be no list.
data Cells = Nil | Value :> Value

listV, tupleV :: [Value] -> Value
listV = foldr preV (List Nil)
tupleV fields = Tuple (length fields) Nothing fields

itemsOf :: Value -> Maybe [Value]
itemsOf = go []
  where
    go seen (List Nil) = Just (reverse seen)
    go seen (List (x :> rest)) = go (x : seen) rest
    go _ _ = Nothing

onlyList :: Value -> Value
onlyList xs@(List _) = xs
onlyList _ = Undefined

markV, domainV :: Value
markV = Function $ \name -> Function $ \x -> case (name, x) of
  (Q domain, Tuple size Nothing fields) -> Tuple size (Just domain) fields
  _ -> x
domainV = Function $ \x -> case x of
  Tuple _ (Just domain) _ -> Q domain
  _ -> Undefined

-- Operators. Each yields Undefined for an operand outside its domain.

infixl 9 #, #!
infix 4 `elV`, `multV`, `divV`, `remV`, `plusV`, `minusV`, `catV`, `augV`, `extV`, `preV`, `nodeV`
infix 4 `eqV`, `neV`, `lsV`, `leV`, `grV`, `geV`, `andV`, `orV`, `circV`, `starV`

(#), (#!) :: Value -> Value -> Value
Function f # x = f x
_ # _ = Undefined
f #! x = f `seq` x `seq` (f # x)

ifV :: Value -> Value -> Value -> Value
ifV (T test) x y = if test then x else y
ifV _ _ _ = Undefined

bothEvaluated :: (Value -> Value -> Value) -> Value -> Value -> Value
bothEvaluated f x y = x `seq` y `seq` f x y

onNumbers :: (Integer -> Integer -> Value) -> Value -> Value -> Value
onNumbers f = bothEvaluated go
  where
    go (N x) (N y) = f x y
    go _ _ = Undefined

plusV, minusV, multV, divV, remV :: Value -> Value -> Value
plusV = onNumbers (\x y -> N $! x + y)
minusV = onNumbers (\x y -> N $! x - y)
multV = onNumbers (\x y -> N $! x * y)
divV = onNumbers (\x y -> if y == 0 then Undefined else N $! div x y)
remV = onNumbers (\x y -> if y == 0 then Undefined else N $! mod x y)

byOrder :: (Ordering -> Bool) -> Value -> Value -> Value
byOrder wanted = bothEvaluated go
  where
    go (N x) (N y) = T (wanted (compare x y))
    go (Q x) (Q y) = T (wanted (compare x y))
    go _ _ = Undefined

sameValue :: Value -> Value -> Bool
sameValue a b = a `seq` b `seq` case (a, b) of
  (N x, N y) -> x == y
  (Q x, Q y) -> x == y
  (T x, T y) -> x == y
  (Undefined, Undefined) -> True
  (List Nil, List Nil) -> True
  (List (x :> xs), List (y :> ys)) -> sameValue x y && sameValue xs ys
  (Tuple m _ xs, Tuple n _ ys) -> m == n && and (zipWith sameValue xs ys)
  (Node x xs, Node y ys) -> sameValue x y && sameValue xs ys
  _ -> False

eqV, neV, lsV, leV, grV, geV, andV, orV :: Value -> Value -> Value
eqV x y = T $! sameValue x y
neV x y = T $! not (sameValue x y)
lsV = byOrder (== LT)
leV = byOrder (/= GT)
grV = byOrder (== GT)
geV = byOrder (/= LT)
andV x y = ifV x (ifV y y y) x
orV x y = ifV x x (ifV y y y)

preV, augV, catV, extV, nodeV, elV, appendV :: Value -> Value -> Value
preV x xs = List (x :> xs)
augV xs x = appendV xs (listV [x])
catV (Q x) other = case other of { Q y -> Q (x ++ y); _ -> Undefined }
catV xs@(Tuple _ _ _) ys = extV xs ys
catV xs ys = appendV xs ys
appendV (List Nil) ys = onlyList ys
appendV (List (x :> xs)) ys = preV x (appendV xs ys)
appendV _ _ = Undefined
extV = bothEvaluated go
  where
    go (Tuple _ _ xs) (Tuple _ _ ys) = tupleV (xs ++ ys)
    go _ _ = Undefined
nodeV = bothEvaluated go
  where
    go label@(Q _) (Tuple _ _ children) = Node label (tupleV children)
    go _ _ = Undefined
elV = bothEvaluated go
  where
    go (Tuple size _ fields) (N i) | 1 <= i && i <= toInteger size = fields !! fromInteger (i - 1)
    go (List (x :> _)) (N 1) = x
    go (List (_ :> xs)) (N i) | i > 1 = go xs (N (i - 1))
    go _ _ = Undefined

composeWith :: (Value -> Value -> Value) -> Value -> Value -> Value
composeWith pass = bothEvaluated go
  where
    go f@(Function _) g@(Function _) = Function (\x -> pass g $! (f #! x))
    go _ _ = Undefined

circV, starV :: Value -> Value -> Value
circV = composeWith (#)
starV = composeWith $ \g pair -> case pair of
  List (x :> List (y :> List Nil)) -> g # x # y
  _ -> Undefined

notV, negV, sizeV, headV, tailV, concV, quoteV, numberV, truthV, outV :: Value -> Value
notV x = ifV x (T False) (T True)
negV x = minusV (N 0) x
sizeV (Q text) = N (toInteger (length text))
sizeV (Tuple size _ _) = N (toInteger size)
sizeV list = go 0 list
  where
    go count (List (_ :> xs)) = (go $! count + 1) xs
    go count (List Nil) = N count
    go _ _ = Undefined
headV (List (x :> _)) = x
headV _ = Undefined
tailV (List (_ :> xs)) = onlyList xs
tailV _ = Undefined
concV (List (List Nil :> rest)) = concV rest
concV (List (xs :> rest)) = appendV xs (concV rest)
concV xs = onlyList xs
quoteV x@(Q _) = x
quoteV xs = maybe Undefined (go []) (itemsOf xs)
  where
    go seen [] = Q (concat (reverse seen))
    go seen (Q text : rest) = go (text : seen) rest
    go _ _ = Undefined
numberV x = case quoteV x of
  Q ('-' : digits) | valid digits -> N (negate (read digits))
  Q digits | valid digits -> N (read digits)
  _ -> Undefined
  where
    valid digits = digits /= "" && all (\c -> '0' <= c && c <= '9') digits
truthV x = case quoteV x of { Q "TT" -> T True; Q "FF" -> T False; _ -> Undefined }
outV x = unsafePerformIO (display x) `seq` x

-- The patterns that Haskell lacks. Each gives a list of one if it matches, and else an empty one.

firstMatch :: [[Value]] -> Value
firstMatch choices = case concat choices of { x : _ -> x; [] -> Undefined }

matchVal, matchNumber, matchQuote, matchTruth :: Value -> [Value]
matchVal x = x `seq` [x]
matchNumber x = [charactersOf (show n) | N n <- [x]]
matchQuote x = [charactersOf text | Q text <- [x]]
matchTruth x = [charactersOf (written x) | T _ <- [x]]

charactersOf :: String -> Value
charactersOf text = listV [Q [c] | c <- text]

matchAug :: Value -> [(Value, Value)]
matchAug xs = [(listV (reverse front), x) | Just items <- [itemsOf xs], x : front <- [reverse items]]

divideAt :: Bool -> Int -> [a] -> [([a], [a])]
divideAt fromEnd count xs = [splitAt (if fromEnd then length xs - count else count) xs | length xs >= count]

matchExt, matchCatQuote, matchCatList :: Bool -> Int -> Value -> [(Value, Value)]
matchExt fromEnd count x =
  [(tupleV front, tupleV back) | Tuple _ _ fields <- [x], (front, back) <- divideAt fromEnd count fields]
matchCatQuote fromEnd count x = [(Q front, Q back) | Q text <- [x], (front, back) <- divideAt fromEnd count text]
matchCatList True count x =
  [(listV front, listV back) | Just items <- [itemsOf x], (front, back) <- divideAt True count items]
matchCatList False count x = [sides | List _ <- [x], sides <- go count [] x]
  where
    go 0 seen rest = [(listV (reverse seen), rest)]
    go n seen (List (item :> rest)) = go (n - 1) (item : seen) rest
    go _ _ _ = []

-- Printing

written :: Value -> String
written value = go value ""
  where
    go (N n) = (show n ++)
    go (Q text) = ('"' :) . (escaped (text ++ "\"") ++)
    go (T truth) = ((if truth then "TT" else "FF") ++)
    go Undefined = ('?' :)
    go xs@(List _) = maybe ('?' :) (between '<' '>') (itemsOf xs)
    go (Tuple _ _ fields) = between '(' ')' fields
    go (Node label children) = go label . (" NODE " ++) . go children
    go (Function _) = ("<function>" ++)
    between open close [] = (open :) . (close :)
    between open close (x : xs) = (open :) . go x . foldr (\y rest -> (", " ++) . go y . rest) (close :) xs
    -- Backslashes are doubled just before a quote, an n or a line end. The last character is the closing quote.
    escaped text = case span (== '\\') text of
      (slashes, "\"") -> slashes ++ slashes ++ "\""
      (slashes, '"' : rest) -> slashes ++ slashes ++ "\\\"" ++ escaped rest
      (slashes, '\n' : rest) -> slashes ++ slashes ++ "\\n" ++ escaped rest
      (slashes, 'n' : rest) -> slashes ++ slashes ++ "n" ++ escaped rest
      (slashes, c : rest) -> slashes ++ c : escaped rest
      (slashes, []) -> slashes

-- Text goes out as UTF-8 bytes, whatever the locale.
utf8Bytes :: String -> String
utf8Bytes = concatMap (map toEnum . bytes . fromEnum)
  where
    bytes c
      | c < 0x80 = [c]
      | c < 0x800 = [0xC0 + div c 0x40, low c]
      | c < 0x10000 = [0xE0 + div c 0x1000, low (div c 0x40), low c]
      | otherwise = [0xF0 + div c 0x40000, low (div c 0x1000), low (div c 0x40), low c]
    low c = 0x80 + mod c 0x40

-- The whole line is computed first, so that what OUT prints meanwhile comes before it.
emitLine :: String -> IO ()
emitLine line = length line `seq` putStrLn (utf8Bytes line)

prepareOutput :: IO ()
prepareOutput = hSetBinaryMode stdout True

display :: Value -> IO ()
display = emitLine . written

displayAs :: String -> Value -> IO ()
displayAs _ (Function _) = return ()
displayAs name x = emitLine (name ++ " = " ++ written x)

saveAs :: String -> Value -> IO ()
saveAs path x = length text `seq` do { file <- openBinaryFile path WriteMode; hPutStr file text; hClose file }
  where
    text = utf8Bytes (written x ++ "\n")
