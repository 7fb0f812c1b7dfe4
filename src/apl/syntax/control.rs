//! Turns control structures into lines that jump.

use super::{BlockKind, Control, DEEPEST, Keyword, Line, Mark, Node, Role, Site, Tree};

/// The mark of a body's end, before any result.
pub const EXIT: Mark = 0;

/// A keyword, and the rest of its statement.
pub struct Clause {
    pub keyword: Keyword,
    pub site: Site,
    pub offset: usize,
    /// For `:For`: the names, and whether `:InEach` follows them.
    pub names: Option<(Vec<Node>, bool)>,
}

struct Block {
    keyword: Keyword,
    offset: usize,
    start: Mark,
    /// Where the last test goes if it fails, until another part begins.
    otherwise: Option<Mark>,
    /// The keyword that ends it, and what follows that.
    last: Mark,
    end: Mark,
}

/// The lines of a body, as they are added.
pub struct Flow {
    pub lines: Vec<Line>,
    pub marks: Vec<usize>,
    blocks: Vec<Block>,
    /// The last test's line, where it goes if it fails, and where those before it go if they hold.
    test: Option<(usize, Mark, Mark)>,
}

impl Default for Flow {
    fn default() -> Self {
        Self { lines: Vec::new(), marks: vec![0], blocks: Vec::new(), test: None }
    }
}

impl Flow {
    fn mark(&mut self) -> Mark {
        self.marks.push(self.lines.len());
        self.marks.len() as Mark - 1
    }

    fn place(&mut self, mark: Mark) {
        self.marks[mark as usize] = self.lines.len();
    }

    fn put(&mut self, control: Control, site: Site, mut nodes: Vec<Node>) {
        nodes.extend(nodes.is_empty().then(|| Node::at(site, Tree::Nothing)));
        self.lines.push(Line::new(Role::Control(control), nodes, Some(site)));
    }

    fn jump(&mut self, mark: Mark, site: Site) {
        self.put(Control::Jump(mark), site, Vec::new());
    }

    fn begin_test(&mut self, otherwise: Mark, site: Site, nodes: Vec<Node>) {
        self.test = Some((self.lines.len(), otherwise, self.mark()));
        self.put(Control::Test(false, otherwise), site, nodes);
    }

    /// Fails with the message and the offset of a structure that is still open.
    pub fn finish(&mut self) -> Result<(), (String, usize)> {
        self.place(EXIT);
        self.blocks.last().map_or(Ok(()), |block| {
            Err((format!("this :{} has no end", block.keyword.name()), block.offset))
        })
    }

    pub fn add(&mut self, clause: Clause, nodes: Vec<Node>) -> Result<(), String> {
        use Keyword::*;
        let (keyword, site, name) = (clause.keyword, clause.site, clause.keyword.name());
        match keyword {
            Refused => return Err("retape does not have classes or threads".into()),
            Else | Repeat | Leave | Continue | Return if !nodes.is_empty() => {
                return Err(format!("nothing may follow :{name}"));
            }
            Else | Repeat | Leave | Continue | Return | End(_) | Section | Namespace | GoTo => {}
            _ if nodes.is_empty() => return Err(format!(":{name} needs an expression")),
            _ => {}
        }
        let misplaced = || format!("this :{name} is not in a structure that has one");
        match keyword {
            _ if keyword.opens() => return self.open(clause, nodes),
            End(_) | Until => return self.close(keyword, site, nodes),
            GoTo => self.put(Control::Branch, site, nodes),
            Return => self.jump(EXIT, site),
            Leave | Continue => {
                let block = self
                    .blocks
                    .iter()
                    .rfind(|block| matches!(block.keyword, For | While | Repeat))
                    .ok_or_else(misplaced)?;
                self.jump(if keyword == Leave { block.end } else { block.last }, site);
            }
            AndIf | OrIf => {
                let (line, otherwise, then) = self.test.ok_or_else(misplaced)?;
                self.test = Some((self.lines.len(), otherwise, then));
                self.put(Control::Test(false, otherwise), site, nodes);
                if keyword == OrIf {
                    self.lines[line].role = Role::Control(Control::Test(true, then));
                    self.place(then);
                }
            }
            _ => self.divide(keyword, site, nodes).ok_or_else(misplaced)?,
        }
        Ok(())
    }

    fn open(&mut self, clause: Clause, nodes: Vec<Node>) -> Result<(), String> {
        let Clause { keyword, site, offset, names } = clause;
        if self.blocks.len() >= DEEPEST {
            return Err(format!("control structures are nested more than {DEEPEST} deep"));
        }
        let [start, otherwise, last, end] = [(); 4].map(|()| self.mark());
        self.blocks.push(Block { keyword, offset, start, otherwise: Some(otherwise), last, end });
        self.test = None;
        let begin = |kind| Control::Begin(kind, end);
        match keyword {
            Keyword::If => self.begin_test(otherwise, site, nodes),
            Keyword::While => self.begin_test(end, site, nodes),
            Keyword::Select => self.put(begin(BlockKind::Select), site, nodes),
            Keyword::Trap => self.put(begin(BlockKind::Trap(otherwise)), site, nodes),
            Keyword::With => self.put(begin(BlockKind::With), site, nodes),
            Keyword::Namespace => {
                let name = match &nodes[..] {
                    [] => None,
                    [only] if only.name().is_some() => only.name(),
                    _ => return Err("a namespace has one name".into()),
                };
                self.put(begin(BlockKind::With), site, vec![Node::at(site, Tree::Space(name))]);
            }
            Keyword::For => {
                let (names, is_each) = names
                    .filter(|names| !names.0.is_empty())
                    .ok_or(":For needs names, and then :In")?;
                self.put(
                    begin(if is_each { BlockKind::ForEach } else { BlockKind::For }),
                    site,
                    nodes,
                );
                self.place(start);
                let nodes = vec![
                    Node::at(site, Tree::Parentheses(names)),
                    Node::arrow(site),
                    Node::at(site, Tree::Turn),
                ];
                self.lines.push(Line::new(Role::Control(Control::Turn(end)), nodes, None));
            }
            _ => {}
        }
        Ok(())
    }

    /// `:Else`, `:ElseIf`, `:Case` or `:CaseList`
    fn divide(&mut self, keyword: Keyword, site: Site, nodes: Vec<Node>) -> Option<()> {
        use Keyword::*;
        let next = self.mark();
        let block = self.blocks.last_mut()?;
        matches!(
            (keyword, block.keyword),
            (Else | ElseIf, If) | (Else | Case | CaseList, Select | Trap)
        )
        .then_some(())?;
        let (end, otherwise) = (
            block.end,
            std::mem::replace(&mut block.otherwise, (keyword != Else).then_some(next))?,
        );
        // The part before ends here, but the first case of a :Select has none.
        if block.keyword != Select || otherwise != block.start + 1 {
            self.lines.push(Line::new(
                Role::Control(Control::Jump(end)),
                vec![Node::at(site, Tree::Nothing)],
                None,
            ));
        }
        self.place(otherwise);
        self.test = None;
        match keyword {
            Else => self.jump(next, site),
            ElseIf => self.begin_test(next, site, nodes),
            _ => self.put(
                Control::Case { is_list: keyword == CaseList, otherwise: next },
                site,
                nodes,
            ),
        }
        self.place(next);
        Some(())
    }

    fn close(&mut self, keyword: Keyword, site: Site, nodes: Vec<Node>) -> Result<(), String> {
        use Keyword::*;
        let block = self.blocks.pop().ok_or("this ends no control structure")?;
        let fits = match keyword {
            End(name) => name.is_none_or(|name| name == block.keyword.name()),
            _ => matches!(block.keyword, While | Repeat),
        };
        if !fits {
            return Err(format!("this cannot end the :{} above it", block.keyword.name()));
        }
        block.otherwise.into_iter().chain([block.last]).for_each(|mark| self.place(mark));
        self.test = None;
        match (keyword, block.keyword) {
            (Until, _) => self.begin_test(block.start, site, nodes),
            (_, For | While | Repeat) => self.jump(block.start, site),
            _ => self.jump(block.end, site),
        }
        self.place(block.end);
        Ok(())
    }
}
